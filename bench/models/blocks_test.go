package models

import (
	"fmt"
	"runtime"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/mgvi/mgvi/bench/internal/suite"
	"github.com/mgvi/mgvi/linop"
	"github.com/mgvi/mgvi/model"
	"github.com/mgvi/mgvi/prox"
	"github.com/mgvi/mgvi/solver"
)

// BenchmarkEightBlocks solves, with default settings, 500 equalities in eight
// dense blocks of 400 columns, with four kinds of θ. Its speedup is the time of
// a whole solve on one thread over that on two.
func BenchmarkEightBlocks(b *testing.B) {
	const rows, cols = 500, 400
	thetas := []prox.Operator{
		prox.L1{Weight: 1}, prox.ElasticNet{L1: 0.5, L2: 1}, prox.L2Norm{Weight: 12}, prox.SquaredL2{Weight: 20},
	}
	source := suite.NewSource(1)
	problem := model.Blocks{Equals: make([]float64, rows)}
	for k := range 8 {
		a := source.Dense(rows, cols, 0)
		floats.Add(problem.Equals, a.Times(source.Scatter(cols, source.Normal(20))))
		problem.Blocks = append(problem.Blocks, model.Block{A: operator(b, a.In(linop.RowMajor)), Theta: thetas[k%len(thetas)]})
	}

	var alone float64
	for threads := 1; threads <= 2; threads++ {
		b.Run(fmt.Sprint("threads=", threads), func(b *testing.B) {
			if runtime.GOMAXPROCS(0) < threads {
				b.Skip("too few processors")
			}
			var s model.Solution
			for b.Loop() {
				var err error
				if s, err = problem.Solve(b.Context(), solver.Settings{Threads: threads}); err != nil {
					b.Fatal(err)
				}
			}
			b.ReportMetric(float64(s.Iterations), "iterations")
			if each := b.Elapsed().Seconds() / float64(b.N); threads == 1 {
				alone = each
			} else if alone > 0 {
				b.ReportMetric(alone/each, "speedup")
			}
		})
	}
}

func operator(b *testing.B, a suite.Stored) linop.Operator {
	op, err := a.Operator()
	if err != nil {
		b.Fatal(err)
	}
	return op
}
