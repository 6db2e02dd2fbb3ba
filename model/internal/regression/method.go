package regression

import (
	"errors"
	"slices"

	"github.com/mgvi/mgvi/internal/base/vec"
	"github.com/mgvi/mgvi/kernels"
	"github.com/mgvi/mgvi/model/internal/regression/design"
	"github.com/mgvi/mgvi/model/internal/session"
	"github.com/mgvi/mgvi/solver"
)

// beginMethod starts the chosen method on the whole problem.
func (r *Engine) beginMethod() (solver.Iteration, error) {
	all, mistrust := r.pen, 1.0
	all.Watched = vec.Sequence(0, all.Units())
	f := &gradient{r: r, u: make([]float64, len(r.sum.U))}
	p := solver.Problem{F: f, Theta: all.Theta(), Steps: design.Steps(all.Norm2, all.Ridge)}
	if r.sum.Quadratic() {
		p.F = affineGradient{f}
	}
	p.Certificate = func(x, g []float64) float64 {
		t, value := all.Measure(x, g, r.group), f.loss
		if r.sum.Quadratic() { // a method may have found g without the residual
			value = r.null.loss + (t.All().Dot-2*t.Ridge-r.group.Total(kernels.Dot(x, r.null.pulls)))/2
			value = max(value, 16*vec.Epsilon*r.null.loss)
		}
		return mistrust * t.Guess(value) / (value + t.Value())
	}
	it, err := r.Start(p, slices.Clone(r.x))
	if err != nil || r.Settings.Stop == solver.Natural {
		return it, err
	}
	return &named{r: r, Iteration: session.Recertified{Iteration: it, Measure: func(x []float64) float64 {
		r.moveTo(x)
		residual := r.certify(r.Settings.Tolerance)
		if residual > r.Settings.Tolerance { // proofs are costly, so the next waits for more progress
			mistrust *= 4
		}
		return residual
	}}}, nil
}

// named is a method that ends once there is seen to be no solution. If rounding stops
// its steps, as it does a little short of an exact fit, the finish refines its point.
type named struct {
	solver.Iteration
	r       *Engine
	refined bool
}

func (n *named) Step() error {
	r := n.r
	if r.separationError != nil {
		return r.separationError
	}
	err := n.Iteration.Step()
	if !errors.Is(err, solver.ErrStalled) || n.refined || !r.group.Alone() {
		return err
	}
	n.Iteration.Certify() // moves the engine there
	a := r.beginAuto(r.Settings.Tolerance)
	n.Iteration, n.refined, a.stuck = a, true, true
	return nil
}

// gradient is F: the gradient of the loss and the ridge.
type gradient struct {
	r    *Engine
	u    []float64
	loss float64 // at the latest point
}

func (f *gradient) Symmetry() solver.Symmetry { return solver.Symmetric }

func (f *gradient) Eval(dst, x []float64) {
	r := f.r
	r.predictBy(func(u []float64) { r.m.Predict(u, x) })
	r.m.Correlate(dst, r.sum.Gradient)
	r.pen.AddRidge(dst, x)
	f.loss, r.known = r.sum.Total, nothing
}

// affineGradient is the F of a squared loss.
type affineGradient struct{ *gradient }

func (f affineGradient) Eval(dst, x []float64)        { f.normal(dst, x, f.r.y) }
func (f affineGradient) Linear(dst, v []float64)      { f.normal(dst, v, nil) }
func (f affineGradient) LinearTrans(dst, v []float64) { f.normal(dst, v, nil) }

func (f affineGradient) normal(dst, x, y []float64) {
	f.r.m.NormalEach(dst, f.u, x, y)
	f.r.pen.AddRidge(dst, x)
}
