package model

import (
	"context"
	"errors"

	"github.com/mgvi/mgvi/solver"
)

// iterate is a round that runs solver.Auto on a restricted problem.
type iterate struct {
	it      solver.Iteration
	target  float64
	seen    float64 // the residual of the point last kept
	steps   int
	stalled bool
	deliver func(x []float64)
}

func newIterate(ctx context.Context, p solver.Problem, x0 []float64, target float64, deliver func([]float64)) (*iterate, error) {
	it, err := solver.Auto{}.Start(ctx, p, x0, solver.Settings{})
	return &iterate{it: it, target: target, deliver: deliver}, err
}

func (r *iterate) step() (done bool, err error) {
	err = r.it.Step()
	r.steps++
	residual := r.it.Current().Residual
	if r.steps == 1 || residual != r.seen {
		r.it.Keep()
		r.seen = residual
	}
	if r.stalled = errors.Is(err, solver.ErrStalled); r.stalled {
		err = nil
	}
	return err == nil && r.finished(r.target), err
}

func (r *iterate) finished(target float64) bool { return r.stalled || !(r.seen > target) }

func (r *iterate) beta() float64 { return r.it.Current().Beta }

func (r *iterate) publish() {
	x, _ := r.it.Certify()
	r.deliver(x)
}
