package models

import (
	"errors"
	"fmt"
	"runtime"
	"testing"

	"github.com/mgvi/mgvi/bench/internal/suite"
	"github.com/mgvi/mgvi/linop"
	"github.com/mgvi/mgvi/solver"
)

// BenchmarkSparseLasso runs a lasso at λmax/20 on one thread, in compressed
// columns with 20 entries each and five columns to a row. The larger problem is
// the smaller one grown tenfold in every count. Auto solves it, and pga-b1,
// whose every iteration reads all of A, stops after 20 iterations.
//
//   - peak/matrix is the matrix's arrays and every byte that the solve allocates,
//     over those arrays. It bounds the peak even if nothing is ever collected.
//   - ns/iteration/non-zero is constant if the cost is linear. It leaves out the
//     set-up.
func BenchmarkSparseLasso(b *testing.B) {
	for _, entries := range []int{1e6, 1e7} {
		b.Run(fmt.Sprint("non-zeros=", entries), func(b *testing.B) {
			source, rows, cols := suite.NewSource(1), entries/100, entries/20
			p := source.Regression(source.Sparse(rows, cols, 20/float64(rows)), cols/200)
			p.Kind, p.Lambdas = suite.Lasso, []float64{p.LambdaMax() / 20}
			for _, s := range []solver.Settings{{Method: solver.Auto{}}, {Method: solver.PGAB1{}, MaxIterations: 20}} {
				b.Run("method="+s.Method.String(), func(b *testing.B) { benchmarkSparse(b, p, s) })
			}
		})
	}
}

func benchmarkSparse(b *testing.B, p *suite.Problem, settings solver.Settings) {
	var w watch
	settings.Threads, settings.Progress = 1, w.progress
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	for b.Loop() {
		_, _, err := p.Solve(b.Context(), p.A.In(linop.ColMajor), settings)
		if err != nil && !(settings.MaxIterations > 0 && errors.Is(err, solver.ErrIterationLimit)) {
			b.Fatal(err)
		}
	}
	runtime.ReadMemStats(&after)
	solves := float64(b.N)
	b.ReportMetric(1+float64(after.TotalAlloc-before.TotalAlloc)/solves/float64(p.A.Bytes()), "peak/matrix")
	b.ReportMetric(float64(w.iterations)/solves, "iterations")
	b.ReportMetric(w.each(float64(w.elapsed))/float64(len(p.A.Values)), "ns/iteration/non-zero")
}
