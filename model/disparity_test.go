package model_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/mgvi/mgvi/linop"
	"github.com/mgvi/mgvi/model"
	"github.com/mgvi/mgvi/prox"
	"github.com/mgvi/mgvi/solver"
)

// In these problems some of the data dwarf the rest, and would hide it in a norm.

func TestPenalisedSlacksLeaveTheOptimum(t *testing.T) {
	eachSeed(t, 30, func(t *testing.T, rng *rand.Rand) {
		b, a, optimum := plantedLP(rng)
		m, _ := a.Dims()
		b.Blocks = append(b.Blocks, model.Block{A: linop.Identity(m), Theta: prox.L1{Weight: oneOf(rng, 1e7, 1e9)}})
		if s, err := b.Solve(t.Context(), solver.Settings{MaxIterations: 20_000}); err == nil && math.Abs(s.Objective-optimum) > 1e-5*(1+math.Abs(optimum)) {
			t.Errorf("converged at %v, want %v", s.Objective, optimum)
		}
	})
}

func TestAHugeRowHidesNoOther(t *testing.T) {
	for _, theta := range []prox.Operator{prox.L2Norm{Weight: 1}, prox.SquaredL2{Weight: 1}} {
		a := mat.NewDense(2, 3, []float64{1, 1, 0, 0, 0, 1})
		s, err := model.Blocks{Blocks: []model.Block{{A: a, Theta: theta}}, Equals: []float64{1, 1e10}}.Solve(t.Context(), solver.Settings{})
		if err != nil || !floats.EqualApprox(s.X, []float64{0.5, 0.5, 1e10}, 1e-6) {
			t.Errorf("%T: %v, %v", theta, s.X, err)
		}
	}
	a := mat.NewDense(3, 3, []float64{1, 1, 0, 1, 1, 0, 0, 0, 1})
	for _, b := range []model.Blocks{{Equals: []float64{1, 2, 1e12}}, {Equals: []float64{1, 2, 3}, Start: []float64{1e14, -1e14, 3}}} {
		b.Blocks = []model.Block{{A: a}}
		if s, _ := b.Solve(t.Context(), solver.Settings{}); s.Status != solver.Infeasible {
			t.Errorf("%v from %v: %v", b.Equals, b.Start, s.Status)
		}
	}
	m := mat.NewDense(3, 3, []float64{1, 0, 0, 0, 1, -1, 0, -1, 1})
	if s, _ := (model.LCP{M: m, Q: []float64{-1e9, -1, -1}}).Solve(t.Context(), solver.Settings{}); s.Status != solver.Infeasible {
		t.Errorf("LCP: %v", s.Status)
	}
}

// The second row could pass for rounding noise, but the Newton finish can meet it.
func TestATinyRowIsMetWhereItCanBe(t *testing.T) {
	q := model.QP{Q: vector{1, 3, 1}, A: dense(2, 1, 1, 0, 0, 1, 1), Lower: vector{1e14, 1}, Bounds: prox.Box{Lower: vector{0}}}
	if s, err := q.Solve(t.Context(), solver.Settings{}); err != nil || !floats.EqualApprox(s.X, vector{1e14, 0, 1}, 1e-6) {
		t.Errorf("%v, %v", s.X, err)
	}
}

// However small a cost is, a large x can make it the whole objective.
func TestATinyCostIsNotNoise(t *testing.T) {
	settings := solver.Settings{MaxIterations: 5000}
	q := model.QP{Q: vector{1, -1e-15}, A: dense(2, 1, 0, 1, 1), Lower: vector{2, 0}, Bounds: prox.Box{Lower: vector{0}}}
	if s, err := q.Solve(t.Context(), settings); err == nil {
		t.Errorf("an unbounded program converged at %v", s.X)
	}
	q.A, q.Lower, q.Upper = dense(2, 1, 0, 0, 1), vector{2, -inf}, vector{inf, 1e15}
	if s, err := q.Solve(t.Context(), settings); err == nil && !near(s.Objective, 1, 1e-6) {
		t.Errorf("converged at %v, want 1", s.Objective)
	}
	l := model.LCP{M: dense(3, 1, 0, 0, 0, 0, 1, 0, -1, 0), Q: vector{-1e15, -1, 2}}
	if s, err := l.Solve(t.Context(), settings); err == nil && !floats.EqualApprox(s.X, vector{1e15, 2, 1}, 1e-6) {
		t.Errorf("the LCP converged at %v", s.X)
	}
}

func TestUnboundedProgramsAreNamed(t *testing.T) {
	a := mat.NewDense(2, 3, []float64{1, 0, 0, 0, 1, -1})
	for _, cost := range []float64{1, 1e10} {
		theta := prox.Linear{Theta: prox.NonNegative{}, C: []float64{cost, -1, 0}}
		_, err := model.Blocks{Blocks: []model.Block{{A: a, Theta: theta}}, Equals: []float64{1, 1}}.Solve(t.Context(), solver.Settings{})
		if !errors.Is(err, solver.ErrDiverged) || !strings.Contains(err.Error(), "unbounded") {
			t.Errorf("beside a cost of %v: %v", cost, err)
		}
	}
}

func TestGamesWithExtremePayoffs(t *testing.T) {
	const huge, tiny = 1e9, 1e-9
	for want, a := range map[float64]*mat.Dense{
		1.0 / 7: mat.NewDense(2, 3, []float64{3, -1, 1e7, -2, 1, 1e7}),
		0.2:     mat.NewDense(2, 6, []float64{2, -1, huge, huge, 2 * huge, 3 * huge, -1, 1, huge, 2 * huge, huge, 4 * huge}),
		0:       mat.NewDense(3, 3, []float64{tiny, -1, 2, 1, -tiny, -3, -2, 3, 0}),
	} {
		if s, err := (model.Game{A: a}).Solve(t.Context(), solver.Settings{}); err != nil || math.Abs(s.Objective-want) > 1e-7 {
			t.Errorf("value %v, want %v: %v", s.Objective, want, err)
		}
	}
}

func TestAHugeColumnHidesNoOther(t *testing.T) {
	rng := newRand(1)
	a, b := gaussian(rng, 40, 4), normals(rng, 40)
	floats.AddScaled(b, 2, column(a, 1))
	a.SetCol(3, slices.Repeat([]float64{1}, 40))
	settings := solver.Settings{MaxIterations: 3000}
	for name, c := range map[string]struct {
		groups [][]int
		spoil  func(v float64) float64 // cannot raise the optimum
		column int
	}{
		"scaled within a group":   {[][]int{{0, 1}, {2}, {3}}, func(v float64) float64 { return 1e8 * v }, 0},
		"offset beside free ones": {[][]int{{0}, {2}}, func(v float64) float64 { return 1e8 + v }, 1},
	} {
		g := model.GroupLasso{A: a, B: b, Groups: c.groups, Lambda: 1}
		plain, spoilt := must(g.Solve(t.Context(), settings)), mat.DenseCopyOf(a)
		for i := range 40 {
			spoilt.Set(i, c.column, c.spoil(a.At(i, c.column)))
		}
		g.A = spoilt
		if fit, err := g.Solve(t.Context(), settings); err == nil && fit.Objective > plain.Objective*(1+1e-6) {
			t.Errorf("%s: converged at %v, above %v", name, fit.Objective, plain.Objective)
		}
	}
}

func TestAbsurdStartsAreSurvived(t *testing.T) {
	a, b := monotoneMatrix(6)
	for name, solve := range everyModel(a, b, slices.Repeat([]float64{1e200}, 6)) {
		if _, err := solve(t.Context(), solver.Settings{}); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
}
