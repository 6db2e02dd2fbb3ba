package main

import (
	"context"
	"math"
	"time"

	"github.com/mgvi/mgvi/bench/internal/suite"
	"github.com/mgvi/mgvi/linop"
	"github.com/mgvi/mgvi/solver"
)

// ours is this library as a contender, with A in one order.
type ours struct {
	problem *suite.Problem
	a       suite.Stored
}

func (ours) options() []option {
	return []option{{"auto", solver.DefaultTolerance, 1e-12}}
}

func (o ours) solve(ctx context.Context, c choice, span, limit time.Duration) (answer []suite.Point, best time.Duration, err error) {
	ctx, cancel := context.WithTimeout(ctx, span+limit)
	defer cancel()
	best, err = suite.Shortest(span, func() (err error) {
		answer, _, err = o.problem.Solve(ctx, o.a, solver.Settings{Threads: 1, Tolerance: c.Tolerance})
		return err
	})
	return answer, best, err
}

// productTime returns the time of this library's Ax for a dense x, in the
// faster order.
func productTime(p *suite.Problem) (time.Duration, error) {
	x, ax := suite.NewSource(0).Normal(p.A.Cols), make([]float64, p.A.Rows)
	best := time.Duration(math.MaxInt64)
	for _, order := range []linop.Order{linop.ColMajor, linop.RowMajor} {
		a, err := p.A.In(order).Operator()
		if err != nil {
			return 0, err
		}
		took, _ := suite.Shortest(shortestSpan, func() error {
			a.Apply(ax, x)
			return nil
		})
		best = min(best, took)
	}
	return best, nil
}
