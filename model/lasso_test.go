package model_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/mgvi/mgvi/model"
	"github.com/mgvi/mgvi/solver"
)

// plainLasso is a lasso with its intercept, row weights and scaling written
// into a dense matrix, so that a fit can be judged from the definitions.
type plainLasso struct {
	a           *mat.Dense
	b, l1       []float64
	nonNegative bool
}

func flatten(l model.Lasso, a *mat.Dense, lambda float64) plainLasso {
	m, n := a.Dims()
	prepare := func(v []float64) []float64 {
		out := make([]float64, m+n)
		for i, vi := range v {
			if out[i] = vi; l.Intercept {
				out[i] -= stat.Mean(v, l.RowWeights)
			}
			if l.RowWeights != nil {
				out[i] *= math.Sqrt(l.RowWeights[i])
			}
		}
		if norm(out) < 1e-14*norm(v) {
			clear(out)
		}
		return out
	}
	p := plainLasso{a: mat.NewDense(m+n, n, nil), b: prepare(l.B), l1: slices.Repeat([]float64{lambda}, n), nonNegative: l.NonNegative}
	for j := range n {
		c, scale := prepare(column(a, j)), 1.0
		if deviation := stat.PopStdDev(column(a, j), l.RowWeights); l.Standardize && deviation > 1e-14*norm(column(a, j)) {
			scale = deviation
		}
		c[m+j] = scale * math.Sqrt(l.L2)
		p.a.SetCol(j, c)
		if p.l1[j] *= scale; l.Weights != nil {
			p.l1[j] *= l.Weights[j]
		}
	}
	return p
}

func (p plainLasso) objective(x []float64) float64 {
	r := minus(times(p.a, x), p.b)
	sum := floats.Dot(r, r) / 2
	for j, xj := range x {
		sum += p.l1[j] * math.Abs(xj)
	}
	return sum
}

// descend returns the objective after some sweeps of coordinate descent from x.
func (p plainLasso) descend(x []float64, sweeps int) float64 {
	x = slices.Clone(x)
	r, columns := minus(p.b, times(p.a, x)), mat.DenseCopyOf(p.a.T())
	for range sweeps {
		for j := range x {
			c := columns.RawRowView(j)
			if cc := floats.Dot(c, c); cc > 0 {
				v := x[j] + floats.Dot(c, r)/cc
				if v = math.Copysign(max(math.Abs(v)-p.l1[j]/cc, 0), v); p.nonNegative {
					v = max(v, 0)
				}
				floats.AddScaled(r, x[j]-v, c)
				x[j] = v
			}
		}
	}
	return p.objective(x)
}

// gap is the duality gap at the rescaled residual.
func (p plainLasso) gap(x []float64) float64 {
	r, scale := minus(p.b, times(p.a, x)), 1.0
	for j, pull := range times(p.a.T(), r) {
		if !p.nonNegative {
			pull = math.Abs(pull)
		}
		if pull*scale > p.l1[j] {
			scale = p.l1[j] / pull
		}
	}
	return p.objective(x) - scale*floats.Dot(r, p.b) + scale*scale*floats.Dot(r, r)/2
}

func checkLasso(t *testing.T, l model.Lasso, a *mat.Dense, fit model.Fit, err error) {
	t.Helper()
	if err != nil || fit.Status != solver.Converged {
		t.Fatalf("%v", err)
	}
	p := flatten(l, a, fit.Lambda)
	unit, objective := floats.Dot(p.b, p.b)/2, p.objective(fit.X)
	if !(math.Abs(fit.Objective-objective) <= 1e-10*unit) || l.NonNegative && slices.Min(fit.X) < 0 {
		t.Errorf("objective %v, where x gives %v; least coefficient %v", fit.Objective, objective, slices.Min(fit.X))
	}
	if better := p.descend(fit.X, 30); objective-better > 1.01e-8*unit {
		t.Errorf("coordinate descent gains %g", (objective-better)/unit)
	}
	if gap := p.gap(fit.X); l.L2 == 0 && l.Weights == nil && l.LambdaRatio >= 1e-3 && gap > 1.1e-8*unit {
		t.Errorf("the relative gap is %g, reported as %g", gap/unit, fit.Residual)
	}
	want := 0.0
	if l.Intercept {
		want = stat.Mean(minus(l.B, times(a, fit.X)), l.RowWeights)
	}
	if math.Abs(fit.Intercept-want) > 1e-9*(math.Abs(want)+maxAbs(l.B)) {
		t.Errorf("intercept %v, want %v", fit.Intercept, want)
	}
}

func randomLasso(rng *rand.Rand) (model.Lasso, *mat.Dense) {
	m, n := oneOf(rng, 1, 2, 7, 30, 60, 150), oneOf(rng, 1, 3, 20, 70, 200)
	a := awkward(rng, m, n)
	b := times(a, sparseVector(rng, n, 1+rng.IntN(20)))
	floats.AddScaled(b, oneOf(rng, 0, 0.01, 1)*(1+norm(b))/math.Sqrt(float64(m)), normals(rng, m))
	l := model.Lasso{
		B: b, LambdaRatio: oneOf(rng, 0.5, 0.1, 0.01, 1e-3, 1e-5, 0), L2: oneOf(rng, 0, 0, 0, 0.01, 10),
		Intercept: rng.IntN(2) == 0, NonNegative: rng.IntN(4) == 0, Standardize: rng.IntN(4) == 0,
	}
	weights := func(n int) []float64 {
		w := make([]float64, n)
		for i := range w {
			w[i] = oneOf(rng, 0, 1, 1, 1, 0.3, 2, 5, 1, 1, 1)
		}
		w[0] = 1
		return w
	}
	if rng.IntN(4) == 0 {
		l.Weights = weights(n)
	}
	if rng.IntN(4) == 0 {
		l.RowWeights = weights(m)
	}
	if rng.IntN(4) == 0 {
		l.Start = scaled(oneOf(rng, 1e-6, 1, 1e6), normals(rng, n))
	}
	return l, a
}

func TestLassoOnAwkwardData(t *testing.T) {
	test := func(t *testing.T, rng *rand.Rand) {
		l, a := randomLasso(rng)
		storage := oneOf(rng, storages...)
		l.A = stored(a, storage)
		fit, err := l.Solve(t.Context(), solver.Settings{})
		m, n := a.Dims()
		t.Logf("%d × %d %s, ratio %v, L2 %v, intercept %v, non-negative %v, weights %v, row weights %v", m, n, storage, l.LambdaRatio, l.L2, l.Intercept, l.NonNegative, l.Weights != nil, l.RowWeights != nil)
		checkLasso(t, l, a, fit, err)
	}
	eachSeed(t, 150, test)
	t.Run("dependent free columns", func(t *testing.T) { test(t, newRand(2797)) })
}

func TestLassoByEveryMethod(t *testing.T) {
	rng := newRand(1)
	a, b := gaussian(rng, 40, 25), normals(rng, 40)
	a.SetCol(3, make([]float64, 40))
	a.SetCol(4, slices.Repeat([]float64{0.7}, 40))
	free := slices.Repeat([]float64{1, 0, 2, 0, 1}, 5)
	for _, l := range []model.Lasso{
		{LambdaRatio: 0.1}, {Intercept: true}, {LambdaRatio: 0.2, Intercept: true, Weights: free},
		{Lambda: 1, L2: 3, NonNegative: true, Intercept: true, Standardize: true, Start: normals(rng, 25)},
	} {
		l.A, l.B = a, b
		for _, m := range lassoMethods {
			fit, err := l.Solve(t.Context(), with(m))
			if checkLasso(t, l, a, fit, err); fit.X[3] != 0 || l.Intercept && fit.X[4] != 0 {
				t.Errorf("%v: a zero and a constant column have coefficients %v", m, fit.X[3:5])
			}
		}
	}
}

func TestLassoWithOrthogonalColumns(t *testing.T) {
	a := mat.NewDiagDense(4, []float64{1, 2, 4, 1})
	fit, err := model.Lasso{A: a, B: []float64{3, -4, 0.2, -1}, Lambda: 1, L2: 1}.Solve(t.Context(), solver.Settings{})
	if want := []float64{1, -1.4, 0, 0}; err != nil || !floats.EqualApprox(fit.X, want, 1e-9) {
		t.Errorf("got %v, %v; want %v", fit.X, err, want)
	}
}

func TestLassoAtZero(t *testing.T) {
	rng := newRand(2)
	a, b := gaussian(rng, 9, 5), normals(rng, 9)
	for name, l := range map[string]model.Lasso{
		"b = 0":           {A: a, B: make([]float64, 9), Lambda: 1},
		"b = 0 and λ = 0": {A: a, B: make([]float64, 9)},
		"constant b":      {A: a, B: slices.Repeat([]float64{0.1}, 9), LambdaRatio: 0.1, Intercept: true},
		"A = 0":           {A: mat.NewDense(9, 5, nil), B: b, LambdaRatio: 0.1},
		"the largest λ":   {A: a, B: b, Lambda: maxAbs(times(a.T(), b))},
		"ratio 1":         {A: a, B: b, LambdaRatio: 1, Intercept: true, Standardize: true},
		"a huge λ":        {A: a, B: b, Lambda: 1e300},
		"one row":         {A: a.Slice(0, 1, 0, 5), B: b[:1], Intercept: true},
	} {
		for _, m := range lassoMethods {
			l.Start = normals(rng, 5)
			fit, err := l.Solve(t.Context(), with(m))
			if err != nil || fit.Iterations != 0 || maxAbs(fit.X) != 0 || fit.Residual != 0 || math.IsNaN(fit.Objective) {
				t.Errorf("%s, %v: %+v, %v", name, m, fit, err)
			}
		}
	}
}

func TestLassoScalesWithItsData(t *testing.T) {
	rng := newRand(3)
	a, b := gaussian(rng, 30, 20), normals(rng, 30)
	want := must(model.Lasso{A: a, B: b, Lambda: 2}.Solve(t.Context(), solver.Settings{}))
	for _, m := range lassoMethods {
		for _, s := range []float64{1e-8, 1e8, 1e-40} {
			fit, err := model.Lasso{A: a, B: scaled(s, b), Lambda: 2 * s}.Solve(t.Context(), with(m))
			if err != nil || !floats.EqualApprox(scaled(1/s, fit.X), want.X, 1e-6) {
				t.Errorf("%v at scale %v: %v", m, s, err)
			}
		}
		if fit, err := (model.Lasso{A: a, B: b, Lambda: 2, Start: want.X}).Solve(t.Context(), with(m)); err != nil || fit.Iterations != 0 {
			t.Errorf("%v from the solution: %d iterations, %v", m, fit.Iterations, err)
		}
	}
}

func TestLassoOnTimestamps(t *testing.T) {
	rng := newRand(4)
	a, b := gaussian(rng, 50, 6), normals(rng, 50)
	l := model.Lasso{A: a, B: b, Lambda: 1, Intercept: true}
	want := must(l.Solve(t.Context(), solver.Settings{}))
	a.Apply(func(_, j int, v float64) float64 { return v + float64(j%2)*1.7e9 }, a)
	for _, storage := range storages[:4] {
		l.A = stored(a, storage)
		if fit, err := l.Solve(t.Context(), solver.Settings{}); err != nil || !floats.EqualApprox(fit.X, want.X, 1e-5) {
			t.Errorf("%s: %v, %v; want %v", storage, fit.X, err, want.X)
		}
	}
}

// Sorted rows make the sample that guesses the support a poor one.
func TestTallLasso(t *testing.T) {
	if testing.Short() {
		t.Skip("large")
	}
	const m, n = 4200, 100
	rng := newRand(5)
	a := awkward(rng, m, n)
	b := minus(times(a, sparseVector(rng, n, 30)), normals(rng, m))
	slices.Sort(b[:m/2])
	for _, storage := range storages[:2] {
		l := model.Lasso{A: stored(a, storage), B: b, LambdaRatio: 1e-3, L2: 0.1, Standardize: true}
		fit, err := l.Solve(t.Context(), solver.Settings{})
		checkLasso(t, l, a, fit, err)
	}
}

func TestWideSparseLasso(t *testing.T) {
	if testing.Short() {
		t.Skip("large")
	}
	const m, n = 300, 4000
	rng := newRand(6)
	a := mat.NewDense(m, n, nil)
	for range 5 * n {
		a.Set(rng.IntN(m), rng.IntN(n), rng.NormFloat64())
	}
	b := times(a, sparseVector(rng, n, 40))
	for _, storage := range storages[2:4] {
		fit, err := model.Lasso{A: stored(a, storage), B: b, LambdaRatio: 0.01}.Solve(t.Context(), solver.Settings{})
		p := plainLasso{a: a, b: b, l1: slices.Repeat([]float64{fit.Lambda}, n)}
		if gap := p.gap(fit.X) / (floats.Dot(b, b) / 2); err != nil || gap > 1e-8 {
			t.Errorf("%s: gap %g, %v", storage, gap, err)
		}
	}
}
