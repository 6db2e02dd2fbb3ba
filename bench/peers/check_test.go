package main

import (
	"errors"
	"math"
	"testing"

	"github.com/mgvi/mgvi/bench/internal/suite"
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
		{"lasso, too long", lasso, at(2+1e-5, -1, 0), inaccurate},
		{"lasso, too short", lasso, at(2-1e-5, -1, 0), inaccurate},
		{"lasso, extra column", lasso, at(2, -1, 1e-5), inaccurate},
		{"lasso, zero", lasso, at(0, 0, 0), inaccurate},
		{"lasso, least squares", lasso, at(3, -2, 0.5), inaccurate},
		{"lasso, NaN", lasso, at(2, -1, nan), inaccurate},
		{"lasso, infinite", lasso, at(math.Inf(1), -1, 0), inaccurate},
		{"lasso, intercept not asked for", lasso, withIntercept(5, at(2, -1, 0)), malformed},
		{"lasso, short x", lasso, at(2, -1), malformed},
		{"lasso, no answer", lasso, nil, malformed},

		{"intercept", centred, withIntercept(5, at(2, -1, 0)), accepted},
		{"intercept, wrong", centred, withIntercept(5.001, at(2, -1, 0)), inaccurate},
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

func TestGapBoundsTheObjective(t *testing.T) {
	p, source := orthogonal(suite.Lasso, true, 4), suite.NewSource(1)
	objective := func(x []float64, c float64) (sum float64) {
		for i, ax := range p.A.Times(x) {
			sum += (ax + c - p.B[i]) * (ax + c - p.B[i]) / 2
		}
		return sum + 4*(math.Abs(x[0])+math.Abs(x[1])+math.Abs(x[2]))
	}
	least, scale := objective([]float64{2, -1, 0}, 5), objective(make([]float64, 3), 5)
	for range 1000 {
		e, size := source.Normal(4), math.Pow(10, 1-6*source.Float64())
		point := suite.Point{X: []float64{2 + size*e[0], -1 + size*e[1], size * e[2]}, Intercept: 5 + size*e[3]}
		excess := (objective(point.X, point.Intercept) - least) / scale
		if gap := lassoGap(p, point, 4); gap < excess*(1-1e-9)-1e-15 {
			t.Fatalf("at %v the gap is %g, below the true excess %g", point, gap, excess)
		}
	}
}
