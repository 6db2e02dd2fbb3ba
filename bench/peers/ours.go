package main

import (
	"context"
	"slices"
	"time"

	"github.com/mgvi/mgvi/bench/internal/suite"
	"github.com/mgvi/mgvi/kernels"
	"github.com/mgvi/mgvi/solver"
)

// ours is this library as a contender in Go, with A in one order.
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

// readTime returns the time of one sweep over as many bytes as A has. That is a product
// with a dense matrix, which bench/kernels finds within a tenth of only loading it.
func readTime(a suite.Matrix) time.Duration {
	const cols = 512
	rows := int(a.Bytes()+8*cols-1) / (8 * cols)
	stand := kernels.Matrix[float64]{Rows: rows, Cols: cols, Stride: cols, Data: slices.Repeat([]float64{1}, rows*cols)}
	x, ax := suite.NewSource(0).Normal(cols), make([]float64, rows)
	took, _ := suite.Shortest(shortestSpan/2, func() error {
		kernels.MulVec(ax, stand, x)
		return nil
	})
	return took
}
