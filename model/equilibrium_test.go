package model_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/mgvi/mgvi/model"
	"github.com/mgvi/mgvi/solver"
)

func TestRandomGames(t *testing.T) {
	eachSeed(t, 40, func(t *testing.T, rng *rand.Rand) {
		a := gaussian(rng, oneOf(rng, 1, 2, 10, 50), oneOf(rng, 1, 3, 20, 60))
		unit, offset, whole := oneOf(rng, 1, 1e-9, 1e9), oneOf(rng, 0.0, 0, 3, 1e4), rng.IntN(3) == 0
		a.Apply(func(_, _ int, v float64) float64 {
			if whole {
				v = math.Round(v)
			}
			return unit * (v + offset)
		}, a)
		s, err := model.Game{A: stored(a, oneOf(rng, storages...))}.Solve(t.Context(), solver.Settings{})
		t.Logf("%d × %d, %d iterations", len(s.Dual), len(s.X), s.Iterations)
		if err != nil {
			t.Fatal(err)
		}
		high, low := slices.Max(times(a, s.X)), slices.Min(times(a.T(), s.Dual))
		if high-low > 3e-8*unit || math.Abs(s.Objective-high) > 3e-8*unit {
			t.Errorf("the value %v has bounds %v and %v", s.Objective, low, high)
		}
		for _, strategy := range [][]float64{s.X, s.Dual} {
			if slices.Min(strategy) < 0 || !near(floats.Sum(strategy), 1, 1e-12) {
				t.Errorf("%v is no probability vector", strategy)
			}
		}
	})
}

func TestKnownGames(t *testing.T) {
	third := 1.0 / 3
	for name, c := range map[string]struct {
		a     *mat.Dense
		x, y  []float64
		value float64
	}{
		"rock, paper, scissors": {mat.NewDense(3, 3, []float64{0, -1, 1, 1, 0, -1, -1, 1, 0}), []float64{third, third, third}, []float64{third, third, third}, 0},
		"mixed":                 {mat.NewDense(2, 2, []float64{3, -1, -2, 1}), []float64{2.0 / 7, 5.0 / 7}, []float64{3.0 / 7, 4.0 / 7}, 1.0 / 7},
		"pure":                  {mat.NewDense(2, 2, []float64{0, 2, -1, 5}), []float64{1, 0}, []float64{1, 0}, 0},
		"constant":              {mat.NewDense(1, 1, []float64{0.3}), []float64{1}, []float64{1}, 0.3},
		"zero":                  {mat.NewDense(1, 1, nil), []float64{1}, []float64{1}, 0},
	} {
		for _, m := range affineMethods {
			start := make([]float64, len(c.x))
			start[len(start)-1] = 7
			s, err := model.Game{A: c.a, Start: start}.Solve(t.Context(), with(m))
			if err != nil || !floats.EqualApprox(slices.Concat(s.X, s.Dual, []float64{s.Objective}), slices.Concat(c.x, c.y, []float64{c.value}), 1e-7) {
				t.Errorf("%s, %v: %+v, %v", name, m, s, err)
			}
		}
	}
}

func TestPlantedLCPs(t *testing.T) {
	eachSeed(t, 60, func(t *testing.T, rng *rand.Rand) {
		n := oneOf(rng, 1, 5, 20, 60)
		b, s := gaussian(rng, oneOf(rng, 1+n/2, 2*n), n), gaussian(rng, n, n)
		symmetric, skew := oneOf(rng, 1, 1, 0.01, 0), oneOf(rng, 0.0, 1)
		decades, unit := oneOf(rng, 0.0, 4), make([]float64, n)
		x, w := make([]float64, n), make([]float64, n)
		for i := range n {
			unit[i] = math.Pow(10, decades*rng.Float64())
			if v := oneOf(rng, 0.0, 1, 1, 1, 1) * rng.NormFloat64(); v > 0 {
				x[i] = v / unit[i]
			} else {
				w[i] = -v * unit[i]
			}
		}
		var m mat.Dense
		m.Mul(b.T(), b)
		m.Apply(func(i, j int, v float64) float64 {
			return unit[i] * unit[j] * (symmetric*v + skew*(s.At(i, j)-s.At(j, i)))
		}, &m)
		q := minus(w, times(&m, x))
		got, err := model.LCP{M: stored(&m, oneOf(rng, storages[:4]...)), Q: q}.Solve(t.Context(), solver.Settings{})
		if err != nil {
			t.Fatal(err)
		}
		w = minus(times(&m, got.X), scaled(-1, q))
		for i, wi := range w {
			if got.X[i] < 0 || wi < -2e-8*norm(q) || got.X[i] > 0 && wi > 2e-8*norm(q) || math.Abs(got.Dual[i]-wi) > 1e-10*norm(q) {
				t.Errorf("entry %d: x = %v, w = %v, reported as %v", i, got.X[i], wi, got.Dual[i])
			}
		}
	})
}

func TestKnownLCPs(t *testing.T) {
	spd := mat.NewDense(2, 2, []float64{2, 1, 1, 2})
	for _, m := range lassoMethods {
		for _, c := range [][2][]float64{{{-5, -4}, {2, 1}}, {{-2, 3}, {1, 0}}, {{0, 1}, {0, 0}}} {
			s, err := model.LCP{M: spd, Q: c[0], Start: []float64{-3, 9}}.Solve(t.Context(), with(m))
			if err != nil || !floats.EqualApprox(s.X, c[1], 1e-7) {
				t.Errorf("%v, q = %v: %v, %v", m, c[0], s.X, err)
			}
		}
	}
	for _, m := range affineMethods {
		for _, entries := range [][]float64{{1, -1, -1, 1}, {0, 1, -1, 0}, {0, 0, 0, 0}} {
			if s, err := (model.LCP{M: mat.NewDense(2, 2, entries), Q: []float64{0.5, -1}}).Solve(t.Context(), with(m)); s.Status != solver.Infeasible {
				t.Errorf("%v on M = %v: %v", m, entries, err)
			}
		}
		if _, err := (model.LCP{M: mat.NewDense(2, 2, []float64{-1, 0, 0, -1}), Q: []float64{-1, -1}}).Solve(t.Context(), with(m)); !errors.Is(err, solver.ErrNotMonotone) {
			t.Errorf("%v on a negative M: %v", m, err)
		}
	}
}
