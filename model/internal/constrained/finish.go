package constrained

import (
	"cmp"
	"errors"
	"iter"
	"math"
	"slices"

	"github.com/mgvi/mgvi/internal/base/layers"
	"github.com/mgvi/mgvi/internal/base/vec"
	"github.com/mgvi/mgvi/model/internal/constrained/newton"
	"github.com/mgvi/mgvi/solver"
)

// finish is the Newton layer of auto. It interrupts a first-order iteration when
// that has cost enough, proposes points for the judge, and hands back if none passes.
type finish struct {
	solver.Iteration
	*saddle
	judge judge
	start func(z []float64) (solver.Iteration, error) // of the first-order iteration

	// The layer is a coroutine, which pauses after each step of its own.
	pause      func() bool
	resume     func() (struct{}, bool)
	stop       func()
	steps, due int   // of the first-order iteration; the layer resumes when they are due
	ended      error // why that iteration cannot go on
	verdict    error // why the solve cannot

	best, kept solver.Progress     // the layer's best point; empty if the iteration has the kept one
	reserve    []float64           // a point that passes
	earned     mark                // by that point
	waited     int                 // steps since then
	later      func() newton.Point // makes the point of a path that is under way
}

// patience is the number of steps for which the point in reserve waits for an exact one.
func (f *finish) patience() int {
	if f.earned.strict > 1e-3*f.tolerance {
		return 60
	}
	return 10
}

// withFinish starts an iteration from z, within the Newton layer if p qualifies.
func (p *saddle) withFinish(start func([]float64) (solver.Iteration, error), z []float64, j judge) (solver.Iteration, error) {
	it, err := start(z)
	if err != nil || !p.Auto() || !p.Group.Alone() || p.region.radius > 0 || !layers.On(p.Ctx, layers.Newton) {
		return it, err
	}
	f := &finish{Iteration: it, saddle: p, judge: j, start: start, best: solver.Progress{Residual: math.Inf(1), Beta: 1}}
	f.resume, f.stop = iter.Pull(func(yield func(struct{}) bool) {
		f.pause = func() bool {
			if f.waited += vec.OneIf(f.reserve != nil); f.waited > f.patience() {
				f.settle()
			}
			return yield(struct{}{}) && f.verdict == nil
		}
		f.run(z)
		f.settle()
	})
	p.Borrow(f)
	return f, nil
}

// Release ends the coroutine.
func (f *finish) Release() { f.stop() }

func (f *finish) Step() error {
	if f.verdict == nil && (f.steps >= f.due || f.ended != nil) {
		if _, more := f.resume(); more || f.verdict != nil {
			return nil // which leaves the caller time to keep a new point
		}
	}
	if err := cmp.Or(f.verdict, f.ended); err != nil {
		return err
	}
	f.steps++
	err := f.Iteration.Step()
	if errors.Is(err, solver.ErrStalled) { // the layer has one last turn
		f.ended, err = err, nil
	}
	return err
}

// wait leaves the work to the iteration until it has made so many steps in all.
// It reports whether to go on.
func (f *finish) wait(steps float64) bool {
	if f.due = int(min(steps, math.MaxInt32)); f.steps >= f.due {
		return true
	}
	return f.pause()
}

func (f *finish) Current() solver.Progress {
	now := f.Iteration.Current()
	if f.leads() {
		now.Residual, now.X = f.best.Residual, f.best.X
	}
	return now
}

// leads reports whether the layer's point is better than the iteration's.
func (f *finish) leads() bool {
	return f.best.Residual <= f.tolerance || f.best.Residual < f.Iteration.Current().Residual
}

func (f *finish) Keep() {
	if f.kept = f.best; !f.leads() {
		f.kept = solver.Progress{}
		f.Iteration.Keep()
	}
}

func (f *finish) Certify() ([]float64, float64) {
	if f.later != nil { // the path has been cut short
		if f.consider(f.later()); f.leads() {
			f.kept = f.best
		}
	}
	if f.reserve != nil {
		return slices.Clone(f.reserve), f.earned.residual
	}
	if f.kept.X == nil {
		return f.Iteration.Certify()
	}
	return slices.Clone(f.kept.X), f.kept.Residual
}
