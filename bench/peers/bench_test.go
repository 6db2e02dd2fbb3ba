package main

import (
	"errors"
	"testing"

	"github.com/mgvi/mgvi/bench/internal/suite"
	"github.com/mgvi/mgvi/linop"
	"github.com/mgvi/mgvi/solver"
)

// BenchmarkSolve times this library alone on each case, on one thread, for
// profiles and benchstat.
func BenchmarkSolve(b *testing.B) {
	for _, c := range suite.Cases() {
		b.Run("case="+c.Name, func(b *testing.B) {
			p, err := c.Load()
			if errors.Is(err, suite.ErrNoData) {
				b.Skip(err)
			} else if err != nil {
				b.Fatal(err)
			}
			b.Run("order=columns", func(b *testing.B) { benchmarkSolve(b, p, linop.ColMajor) })
			b.Run("order=rows", func(b *testing.B) { benchmarkSolve(b, p, linop.RowMajor) })
		})
	}
}

func benchmarkSolve(b *testing.B, p *suite.Problem, order linop.Order) {
	a := p.A.In(order)
	b.ReportAllocs()
	var iterations int
	for b.Loop() {
		var err error
		if _, iterations, err = p.Solve(b.Context(), a, solver.Settings{Threads: 1}); err != nil {
			b.Fatal(err)
		}
	}
	b.ReportMetric(float64(iterations), "iterations")
}
