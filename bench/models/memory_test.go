package models

import (
	"fmt"
	"os"
	"runtime"
	"runtime/debug"
	"testing"

	"github.com/mgvi/mgvi/bench/internal/suite"
	"github.com/mgvi/mgvi/linop"
	"github.com/mgvi/mgvi/solver"
)

// BenchmarkDenseMemory solves dense lassos of 160 MB on one thread, on Linux. Its
// peak/matrix is the matrix and all the memory that a first solve makes resident, with the
// collector off, over the matrix.
func BenchmarkDenseMemory(b *testing.B) {
	for _, c := range []struct {
		rows, cols         int
		correlation, ratio float64
	}{{1000, 20_000, 0.6, 0.05}, {1000, 20_000, 0.6, 0.01}, {40_000, 500, 0.9, 0.01}} {
		b.Run(fmt.Sprintf("size=%dx%d/ratio=%v", c.rows, c.cols, c.ratio), func(b *testing.B) {
			source := suite.NewSource(1)
			p := source.Regression(source.Dense(c.rows, c.cols, c.correlation), 50)
			p.Kind, p.Lambdas = suite.Lasso, []float64{c.ratio * p.LambdaMax()}
			b.Run("order=columns", func(b *testing.B) { benchmarkMemory(b, p, linop.ColMajor) })
			b.Run("order=rows", func(b *testing.B) { benchmarkMemory(b, p, linop.RowMajor) })
		})
	}
}

func benchmarkMemory(b *testing.B, p *suite.Problem, order linop.Order) {
	defer debug.SetGCPercent(debug.SetGCPercent(-1))
	a, grown := p.A.In(order), 0
	for b.Loop() {
		runtime.GC() // the second collection empties the pools of work arrays
		debug.FreeOSMemory()
		before := resident(b)
		if _, _, err := p.Solve(b.Context(), a, solver.Settings{Threads: 1}); err != nil {
			b.Fatal(err)
		}
		grown = max(grown, resident(b)-before)
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(1+float64(grown)/float64(p.A.Bytes()), "peak/matrix")
}

func resident(b *testing.B) (bytes int) {
	text, err := os.ReadFile("/proc/self/statm")
	if err != nil {
		b.Skip(err)
	}
	var size, pages int
	if _, err := fmt.Sscan(string(text), &size, &pages); err != nil {
		b.Fatal(err)
	}
	return pages * os.Getpagesize()
}
