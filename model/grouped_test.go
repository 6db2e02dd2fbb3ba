package model_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/mgvi/mgvi/model"
	"github.com/mgvi/mgvi/solver"
)

// checkStationary checks the KKT conditions of a loss, whose gradient in the
// predictions is r, plus Σ limitsₖ‖xₖ‖.
func checkStationary(t *testing.T, a *mat.Dense, r []float64, unit float64, groups [][]int, limits []float64, fit model.Fit, intercept bool) (penalty float64) {
	t.Helper()
	if intercept && math.Abs(floats.Sum(r)) > 1e-8*unit || !intercept && fit.Intercept != 0 {
		t.Errorf("intercept %v, with residuals that sum to %g", fit.Intercept, floats.Sum(r))
	}
	for k, group := range groups {
		var x, g []float64
		var size float64
		for _, j := range group {
			x, g, size = append(x, fit.X[j]), append(g, floats.Dot(column(a, j), r)), max(size, norm(column(a, j)))
		}
		miss := norm(g) - limits[k]
		if norm(x) > 0 {
			miss = norm(minus(g, scaled(-limits[k]/norm(x), x)))
		}
		if miss > 2e-4*size*unit { // a gap of 1e-8 allows its square root
			t.Errorf("group %d misses its condition by %g", k, miss/size/unit)
		}
		penalty += limits[k] * norm(x)
	}
	return penalty
}

func checkGroupLasso(t *testing.T, g model.GroupLasso, a *mat.Dense, settings solver.Settings) {
	t.Helper()
	fit, err := g.Solve(t.Context(), settings)
	t.Logf("%d × %d, ratio %v, %d iterations", len(g.B), len(fit.X), g.LambdaRatio, fit.Iterations)
	if err != nil {
		t.Fatal(err)
	}
	groups, limits := slices.Clone(g.Groups), scaled(fit.Lambda, g.Weights)
	for j := range fit.X {
		if !slices.Contains(slices.Concat(g.Groups...), j) {
			groups, limits = append(groups, []int{j}), append(limits, 0)
		}
	}
	r := minus(times(a, fit.X), g.B)
	floats.AddConst(fit.Intercept, r)
	if want := floats.Dot(r, r)/2 + checkStationary(t, a, r, norm(g.B), groups, limits, fit, g.Intercept); math.Abs(fit.Objective-want) > 1e-10*floats.Dot(g.B, g.B) {
		t.Errorf("objective %v, want %v", fit.Objective, want)
	}
}

func TestGroupLasso(t *testing.T) {
	eachSeed(t, 40, func(t *testing.T, rng *rand.Rand) {
		m, n := oneOf(rng, 10, 60), oneOf(rng, 1, 12, 150)
		a := awkward(rng, m, n)
		g := model.GroupLasso{
			A: stored(a, oneOf(rng, storages...)), B: minus(times(a, sparseVector(rng, n, 6)), normals(rng, m)),
			LambdaRatio: oneOf(rng, 0.5, 0.1, 0.02), Intercept: rng.IntN(2) == 0,
		}
		for group := range slices.Chunk(rng.Perm(n)[oneOf(rng, 0, 0, 1):], oneOf(rng, 1, 3, 5)) {
			g.Groups, g.Weights = append(g.Groups, group), append(g.Weights, 0.5+rng.Float64())
		}
		checkGroupLasso(t, g, a, solver.Settings{})
	})
	rng := newRand(0)
	a := gaussian(rng, 20, 6)
	g := model.GroupLasso{A: a, B: normals(rng, 20), Groups: [][]int{{0, 3}, {1, 2, 5}}, Weights: []float64{1, 2}, LambdaRatio: 0.4}
	for _, m := range lassoMethods {
		checkGroupLasso(t, g, a, with(m))
	}
	for ratio, dropped := range map[float64]bool{1.001: true, 0.999: false} {
		g.LambdaRatio = ratio
		if fit := must(g.Solve(t.Context(), solver.Settings{})); fit.X[4] == 0 || (sumAbs(fit.X) == math.Abs(fit.X[4])) != dropped {
			t.Errorf("at ratio %v, x = %v", ratio, fit.X)
		}
	}
}

func checkLogistic(t *testing.T, l model.Logistic, a *mat.Dense, settings solver.Settings) {
	t.Helper()
	fit, err := l.Solve(t.Context(), settings)
	t.Logf("%d × %d, ratio %v, %d iterations", len(l.Labels), len(fit.X), l.LambdaRatio, fit.Iterations)
	if err != nil {
		t.Fatal(err)
	}
	r, loss := times(a, fit.X), 0.0
	for i, u := range r {
		y := math.Copysign(1, l.Labels[i]-0.5)
		loss += math.Log1p(math.Exp(-y * (u + fit.Intercept)))
		r[i] = -y / (1 + math.Exp(y*(u+fit.Intercept)))
	}
	var groups [][]int
	for j := range fit.X {
		groups = append(groups, []int{j})
	}
	limits := slices.Repeat([]float64{fit.Lambda}, len(fit.X))
	if want := loss + checkStationary(t, a, r, math.Sqrt(float64(len(r))), groups, limits, fit, l.Intercept); !near(fit.Objective, want, 1e-9) {
		t.Errorf("objective %v, want %v", fit.Objective, want)
	}
}

func TestLogistic(t *testing.T) {
	labels := func(rng *rand.Rand, scores []float64, other float64) []float64 {
		scores = minus(scaled(math.Sqrt(float64(len(scores)))/(1e-9+norm(scores)), scores), normals(rng, len(scores)))
		for i, score := range scores {
			if scores[i] = other; i == 0 || i > 1 && score > 0 {
				scores[i] = 1
			}
		}
		return scores
	}
	eachSeed(t, 30, func(t *testing.T, rng *rand.Rand) {
		m, n := oneOf(rng, 20, 80), oneOf(rng, 1, 12, 100)
		a := awkward(rng, m, n)
		checkLogistic(t, model.Logistic{
			A: stored(a, oneOf(rng, storages...)), Labels: labels(rng, times(a, sparseVector(rng, n, 4)), oneOf(rng, 0.0, -1)),
			LambdaRatio: oneOf(rng, 1, 0.5, 0.1, 0.02), Intercept: rng.IntN(2) == 0,
		}, a, solver.Settings{})
	})
	rng := newRand(0)
	a := gaussian(rng, 50, 4)
	l := model.Logistic{A: a, Labels: labels(rng, column(a, 0), 0), Intercept: true, Start: []float64{30, 0, -30, 1}}
	for _, m := range []solver.Method{solver.Auto{}, solver.GEM{}, solver.PGAB1{}, solver.ISTA{Beta: 0.03}} {
		for _, l.Lambda = range []float64{0, 3} {
			checkLogistic(t, l, a, with(m))
		}
	}
}
