package main

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mgvi/mgvi/bench/internal/suite"
	"github.com/mgvi/mgvi/linop"
	"github.com/mgvi/mgvi/solver"
)

// floors holds a lower bound on the objective at each λ of a problem.
var floors = map[*suite.Problem][]float64{}

// excess returns by how much the objective at point k of a regression may be
// above the least, relative to itself. The bound comes from a tight solve, which
// need not be trusted: any point gives a valid one.
func excess(p *suite.Problem, point suite.Point, k int) (float64, error) {
	if floors[p] == nil {
		tight, _, err := p.Solve(context.Background(), p.A.In(linop.ColMajor), solver.Settings{Tolerance: 1e-11})
		if err != nil {
			return 0, fmt.Errorf("the reference solve: %w", err)
		}
		for k, point := range tight {
			floors[p] = append(floors[p], dualObjective(p, point, p.Lambdas[k]))
		}
	}
	return 1 - floors[p][k]/objective(p, point, k), nil
}

// objective returns that of a point at λ number k.
func objective(p *suite.Problem, point suite.Point, k int) float64 {
	sum, _ := evaluate(p, point)
	for group := range slices.Chunk(point.X, p.Together()) {
		sum += p.Lambdas[k] * floats.Norm(group, 2)
	}
	return sum
}

// evaluate returns the loss at a point, and the means that it predicts, adjacent for each row.
func evaluate(p *suite.Problem, point suite.Point) (loss float64, means []float64) {
	k := p.Width()
	means, x := make([]float64, k*p.A.Rows), make([]float64, p.A.Cols)
	for c := range k {
		for j := range x {
			x[j] = point.X[j*k+c]
		}
		for i, v := range p.A.Times(x) {
			means[i*k+c] = v + point.Intercept
		}
	}
	for i := range p.A.Rows {
		row := means[i*k:][:k]
		total := floats.LogSumExp(row)
		for c, u := range row {
			switch b := p.Target(i, c); p.Kind {
			case suite.Logistic:
				loss, row[c] = loss+floats.LogSumExp([]float64{0, u})-b*u, 1/(1+math.Exp(-u))
			case suite.Poisson:
				loss, row[c] = loss+math.Exp(u)-b*u+logFactorial(b), math.Exp(u)
			case suite.Multinomial:
				loss, row[c] = loss+b*(total-u), math.Exp(u-total)
			default:
				loss += (u - b) * (u - b) / 2
			}
		}
	}
	return loss, means
}

// dualObjective returns that of the point's residuals, shrunk until they are feasible.
func dualObjective(p *suite.Problem, point suite.Point, lambda float64) (dual float64) {
	_, r := evaluate(p, point)
	k, bends := p.Width(), slices.Clone(r)
	for e, mean := range r {
		if r[e] -= p.Target(e/k, e%k); p.Kind == suite.Logistic {
			bends[e] *= 1 - mean
		} else if p.Kind != suite.Poisson {
			bends[e] = 1
		}
	}
	if p.Intercept {
		floats.AddScaled(r, -floats.Sum(r)/floats.Sum(bends), bends)
	}
	floats.Scale(min(1, lambda/p.DualNorm(r)), r)
	for e, v := range r {
		switch b := p.Target(e/k, e%k); p.Kind {
		case suite.Logistic:
			dual += entropy(b+v) + entropy(1-b-v)
		case suite.Poisson:
			dual += entropy(b+v) + b + v + logFactorial(b)
		case suite.Multinomial:
			dual += entropy(b + v)
		default:
			dual -= v * (b + v/2)
		}
	}
	return dual
}

// entropy is NaN for a negative q.
func entropy(q float64) float64 {
	if q == 0 {
		return 0
	}
	return -q * math.Log(q)
}

func logFactorial(count float64) float64 {
	v, _ := math.Lgamma(count + 1)
	return v
}
