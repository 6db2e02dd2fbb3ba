package main

import (
	"cmp"
	"errors"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/mgvi/mgvi/bench/internal/suite"
	"github.com/mgvi/mgvi/linop"
	"github.com/mgvi/mgvi/solver"
)

// orthogonal has orthogonal columns of squared norm 4 that sum to zero, and
// Aᵀb = (12, −8, 2). So the lasso, and the Dantzig selector with δ = λ, have
// x = shrink(Aᵀb, λ)/4, and the intercept is the mean of b, 5.
func orthogonal(kind suite.Kind, intercept bool, lambdas ...float64) *suite.Problem {
	return &suite.Problem{
		Kind: kind, Intercept: intercept, Lambdas: lambdas, Delta: 4,
		A:     suite.Matrix{Rows: 4, Cols: 3, Values: []float64{1, 1, -1, -1, 1, -1, 1, -1, 1, -1, -1, 1}},
		B:     []float64{6.5, 9.5, -0.5, 4.5},
		Truth: []float64{3, -2, 0.5},
	}
}

func at(x ...float64) []suite.Point { return []suite.Point{{X: x}} }

func withIntercept(c float64, answer []suite.Point) []suite.Point {
	answer[0].Intercept = c
	return answer
}

func withDual(answer []suite.Point, y ...float64) []suite.Point {
	answer[0].Dual = y
	return answer
}

func TestCheck(t *testing.T) {
	lasso, centred := orthogonal(suite.Lasso, false, 4), orthogonal(suite.Lasso, true, 4)
	path := orthogonal(suite.Path, false, 12, 4, 1)
	pursuit, dantzig := orthogonal(suite.Pursuit, false), orthogonal(suite.Dantzig, false)
	first, middle, last := at(0, 0, 0)[0], at(2, -1, 0)[0], at(2.75, -1.75, 0.25)[0]
	nan := math.NaN()

	const accepted, inaccurate, malformed = "accepted", "inaccurate", "malformed"
	for _, c := range []struct {
		name    string
		problem *suite.Problem
		answer  []suite.Point
		want    string
	}{
		{"lasso", lasso, at(2, -1, 0), accepted},
		{"lasso, rounded", lasso, at(2+1e-10, -1, 0), accepted},
		{"lasso, too long", lasso, at(2+1e-3, -1, 0), inaccurate},
		{"lasso, too short", lasso, at(2-1e-3, -1, 0), inaccurate},
		{"lasso, extra column", lasso, at(2, -1, 1e-5), inaccurate},
		{"lasso, zero", lasso, at(0, 0, 0), inaccurate},
		{"lasso, least squares", lasso, at(3, -2, 0.5), inaccurate},
		{"lasso, NaN", lasso, at(2, -1, nan), inaccurate},
		{"lasso, infinite", lasso, at(math.Inf(1), -1, 0), inaccurate},
		{"lasso, intercept not asked for", lasso, withIntercept(5, at(2, -1, 0)), malformed},
		{"lasso, short x", lasso, at(2, -1), malformed},
		{"lasso, no answer", lasso, nil, malformed},

		{"intercept", centred, withIntercept(5, at(2, -1, 0)), accepted},
		{"intercept, wrong", centred, withIntercept(5.01, at(2, -1, 0)), inaccurate},
		{"intercept, NaN", centred, withIntercept(nan, at(2, -1, 0)), inaccurate},

		{"path", path, []suite.Point{first, middle, last}, accepted},
		{"path, wrong start", path, []suite.Point{middle, middle, last}, inaccurate},
		{"path, wrong middle", path, []suite.Point{first, last, last}, inaccurate},
		{"path, wrong end", path, []suite.Point{first, middle, middle}, inaccurate},
		{"path, cut short", path, []suite.Point{first, middle}, malformed},

		{"pursuit", pursuit, at(3, -2, 0.5+1e-8), accepted},
		{"pursuit, off", pursuit, at(3, -2, 0.5+1e-7), inaccurate},
		{"pursuit, NaN", pursuit, at(nan, -2, 0.5), inaccurate},

		{"Dantzig", dantzig, withDual(at(2, -1, 0), 0.25, -0.25, 0), accepted},
		{"Dantzig, infeasible at the right objective", dantzig, withDual(at(2+1e-6, -1+1e-6, 0), 0.25, -0.25, 0), inaccurate},
		{"Dantzig, not least", dantzig, withDual(at(2+1e-6, -1, 0), 0.25, -0.25, 0), inaccurate},
		{"Dantzig, dual inflated to match", dantzig, withDual(at(3, -1.5, 0), 0.375, -0.375, 0), inaccurate},
		{"Dantzig, zero", dantzig, withDual(at(0, 0, 0), 0, 0, 0), inaccurate},
		{"Dantzig, NaN dual", dantzig, withDual(at(2, -1, 0), 0.25, -0.25, nan), inaccurate},
		{"Dantzig, no dual", dantzig, at(2, -1, 0), malformed},
	} {
		err, got := check(c.problem, c.answer), malformed
		if err == nil {
			got = accepted
		} else if errors.Is(err, errInaccurate) {
			got = inaccurate
		}
		if got != c.want {
			t.Errorf("%s: %s (%v), want %s", c.name, got, err, c.want)
		}
	}
}

// No point is below the bound, and the solution is on it.
func TestTheBoundIsTightAndValid(t *testing.T) {
	source := suite.NewSource(1)
	for _, kind := range append(suite.Families, suite.Lasso) {
		p := source.Family(kind, source.Dense(40, 10, 0.5), 5, 0)
		p.Kind = kind
		p.Lambdas = []float64{p.LambdaMax() / 5}
		answer, _, err := p.Solve(t.Context(), p.A.In(linop.RowMajor), solver.Settings{})
		if err := cmp.Or(err, check(p, answer)); err != nil {
			t.Fatalf("%s: %v", kind, err)
		}
		least := floors[p][0]
		for range 100 {
			point := suite.Point{X: source.Normal(len(answer[0].X)), Intercept: answer[0].Intercept}
			floats.AddScaledTo(point.X, answer[0].X, math.Pow(10, -1-2*source.Float64()), point.X)
			if bound := dualObjective(p, point, p.Lambdas[0]); bound > least*(1+1e-9) || check(p, []suite.Point{point}) == nil {
				t.Fatalf("%s: a point beside the solution passes, or its bound %v is above %v", kind, bound, least)
			}
		}
	}
}

func TestCheckOfTargetsAndFolds(t *testing.T) {
	source := suite.NewSource(2)
	targets, folds := source.Targets(source.Dense(40, 10, 0.5), 3, 4), source.Regression(source.Dense(40, 10, 0.5), 3)
	targets.Kind, targets.Intercept, targets.Lambdas = suite.Targets, true, []float64{2}
	folds.Kind, folds.Intercept, folds.Folds, folds.Lambdas = suite.Validation, true, 4, []float64{20, 2, 0.2}
	for _, c := range []struct {
		p     *suite.Problem
		spoil func([]suite.Point)
	}{
		{targets, func(answer []suite.Point) { answer[1], answer[2] = answer[2], answer[1] }},
		{folds, func(answer []suite.Point) { answer[0].Errors[0] *= 1.001 }},
		{folds, func(answer []suite.Point) { answer[0].Intercept += 0.01 }},
	} {
		answer, _, err := c.p.Solve(t.Context(), c.p.A.In(linop.RowMajor), solver.Settings{})
		if err := cmp.Or(err, check(c.p, answer)); err != nil {
			t.Fatalf("%s: %v", c.p.Kind, err)
		}
		if c.spoil(answer); !errors.Is(check(c.p, answer), errInaccurate) {
			t.Errorf("%s: a spoilt answer passes", c.p.Kind)
		}
	}
}
