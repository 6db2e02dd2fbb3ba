package models

import (
	"errors"
	"slices"
	"testing"
	"time"

	"github.com/mgvi/mgvi/bench/internal/suite"
	"github.com/mgvi/mgvi/linop"
	"github.com/mgvi/mgvi/model"
	"github.com/mgvi/mgvi/solver"
)

// A watch adds up what happens between the starting point of each solve and its
// last iteration.
type watch struct {
	iterations, products int
	elapsed, inProducts  time.Duration

	// Of the iteration under way:
	began        time.Time
	made         int
	spentOnThose time.Duration
}

func (w *watch) progress(p solver.Progress) {
	now := time.Now()
	if p.Iteration > 0 {
		w.iterations++
		w.products += w.made
		w.elapsed += now.Sub(w.began)
		w.inProducts += w.spentOnThose
	}
	w.began, w.made, w.spentOnThose = now, 0, 0
}

// each returns a total's share of one iteration.
func (w *watch) each(total float64) float64 { return total / float64(w.iterations) }

// wrap returns a with its products counted and timed.
func (w *watch) wrap(a linop.Operator) linop.Operator {
	timed := func(product func(dst, x []float64)) func(dst, x []float64) {
		return func(dst, x []float64) {
			start := time.Now()
			product(dst, x)
			w.spentOnThose += time.Since(start)
			w.made++
		}
	}
	rows, cols := a.Dims()
	return linop.FromFuncs(rows, cols, timed(a.Apply), timed(a.ApplyTrans))
}

// BenchmarkIteration runs up to 200 iterations of each published method on the
// paper's instance, with its start and stopping rule, by rows on one thread.
//
// Each solve is run twice. With A as it is, it gives ns/iteration. With A behind
// two timed functions, it gives the time outside them and products/iteration,
// where Ax and Aᵀy count one each although a stored A makes the pair in one
// sweep. %-in-products is what that outside time leaves of the first figure.
func BenchmarkIteration(b *testing.B) {
	p := suite.Paper()
	a, start := operator(b, p.A.In(linop.RowMajor)), slices.Repeat([]float64{1}, p.A.Cols)
	for _, m := range []solver.Method{solver.ISTA{}, solver.GEM{}, solver.PGAA1{}, solver.PGAA2{}, solver.PGAB1{}, solver.PGAB2{}} {
		b.Run("model=lasso/method="+m.String(), func(b *testing.B) {
			benchmarkIteration(b, a, m, func(a linop.Operator, s solver.Settings) error {
				_, err := model.Lasso{A: a, B: p.B, Lambda: p.Lambdas[0], Start: start}.Solve(b.Context(), s)
				return err
			})
		})
	}
	for _, m := range []solver.Method{model.ADLPMM{}, solver.GEM{}, solver.PGAA1{}, solver.PGAB1{}} {
		b.Run("model=bp/method="+m.String(), func(b *testing.B) {
			benchmarkIteration(b, a, m, func(a linop.Operator, s solver.Settings) error {
				_, err := model.BasisPursuit{A: a, B: p.B, Start: start}.Solve(b.Context(), s)
				return err
			})
		})
	}
}

func benchmarkIteration(b *testing.B, a linop.Operator, m solver.Method, solve func(linop.Operator, solver.Settings) error) {
	run := func(a linop.Operator, w *watch) {
		err := solve(a, solver.Settings{
			Method: m, Stop: solver.Natural, Tolerance: 1e-6, MaxIterations: 200, Threads: 1, Progress: w.progress,
		})
		if err != nil && !errors.Is(err, solver.ErrIterationLimit) {
			b.Fatal(err)
		}
	}
	var stored, wrapped watch
	for b.Loop() {
		run(a, &stored)
		run(wrapped.wrap(a), &wrapped)
	}
	whole, outside := stored.each(float64(stored.elapsed)), wrapped.each(float64(wrapped.elapsed-wrapped.inProducts))
	b.ReportMetric(0, "ns/op") // it would mix the two runs
	b.ReportMetric(whole, "ns/iteration")
	b.ReportMetric(wrapped.each(float64(wrapped.products)), "products/iteration")
	b.ReportMetric(100*(1-outside/whole), "%-in-products")
}
