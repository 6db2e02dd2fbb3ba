package regression

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mgvi/mgvi/internal/base/vec"
	"github.com/mgvi/mgvi/kernels"
	"github.com/mgvi/mgvi/model/internal/regression/design"
	"github.com/mgvi/mgvi/model/internal/regression/quadratic"
	"github.com/mgvi/mgvi/solver"
)

// newtonRounds makes the rounds of a loss that is not quadratic. Each of its Newton
// steps minimises a quadratic model on the working set, and searches along the
// way there. A Hessian is kept, even along a path, until the steps that its age
// has cost would have paid for a new one.
type newtonRounds struct {
	*automatic
	shelf        design.Shelf
	hessian      design.Hessian
	hessianRidge float64
	wasted       float64 // steps, since the Hessian was made; +Inf if there is none
	wastedInAll  float64 // since the last that had all the rows
	solver       quadratic.Solver
	mixer        quadratic.Mixer
	spent        int // iterations without a Hessian, which may have paid for one

	part     *design.Subset
	cols     []int
	model    *quadratic.Model // at the round's current point
	estimate float64          // of the certificate there
	target   float64
	rough    bool // many columns are still to come, so the round only has to gain most of what it can
	delicate bool // the columns are too nearly dependent for a rough Hessian
	misled   bool // by a sample of the rows
	fresh    bool // the model's Hessian is that of its point
	inner    int  // steps on this model
	slow     int  // Newton steps in a row that gained little
}

func newNewtonRounds(a *automatic) *newtonRounds {
	n := &newtonRounds{automatic: a, wasted: math.Inf(1)}
	a.Borrow(&n.shelf, &n.hessian, &n.solver, &n.mixer)
	return n
}

func (n *newtonRounds) begin(units []int, target, churn float64) error {
	entries := n.pen.Entries(units)
	if n.part == nil || !slices.Equal(entries, n.part.Entries) {
		entries := slices.Clone(entries)
		if n.part, n.cols = n.m.InPlace(entries), n.m.Columns(entries); n.part == nil {
			n.part = n.shelf.Subset(n.Ctx, n.m, entries)
		}
	}
	n.model, n.target, n.slow = n.newModel(units, entries), target, 0
	if n.rough = churn > 0.25; churn <= settling { // another pass costs more than finishing now
		n.target, n.model.Cautious = min(target, finalShare*n.tolerance), true
	}
	if z := n.trail.guess(n.model.X, entries); z != nil {
		n.search(z, 1)
	}
	n.mixer.Forget()
	n.derive()
	return n.beginModel()
}

// derive completes the model at its point, where the loss is up to date.
func (n *newtonRounds) derive() {
	m := n.model
	n.part.Correlate(m.G, n.sum.Gradient)
	m.Penalty.AddRidge(m.G, m.X)
	m.Loss = n.sum.Total
	n.estimate = m.Estimate(m.X, m.G)
}

func (n *newtonRounds) beginModel() error {
	m, h := n.model, n.sum.Hessian()
	n.inner, n.fresh = 0, true
	target := max(n.target/2, n.estimate*min(0.3, math.Sqrt(n.estimate)))
	rows, ok := n.hessianRows(h)
	if !ok {
		u := make([]float64, len(n.sum.U))
		if m.Gram, n.wasted = (vec.Block{}), math.Inf(1); m.Diagonal == nil || n.estimate > farGap { // it only sets the steps
			m.Diagonal = n.part.Diagonal(h)
			m.Penalty.AddRidge(m.Diagonal, slices.Repeat([]float64{1}, len(m.Penalty.Ridge)))
		}
		m.Apply = func(dst, v []float64) {
			n.part.Predict(u, v)
			h.Apply(u)
			n.part.Correlate(dst, u)
			m.Penalty.AddRidge(dst, v)
		}
		return n.solver.Begin(n.Ctx, m, target, false)
	}
	if n.fresh = rows > 0; n.fresh {
		n.hessian.Reset(h, n.m.Rows, rows)
		n.hessian.Rough = n.narrows(n.hessian.Rows())
		if n.spent, n.wasted = min(n.spent, len(m.X)), 0; rows == n.m.Rows {
			n.wastedInAll = 0
		}
	}
	if n.fresh || n.hessianRidge != n.ridge {
		n.hessianRidge = n.ridge
		n.hessian.SetRidge(n.pen.Ridge)
		n.solver.Forget()
		n.mixer.Forget()
	}
	n.solver.Follow(n.hessian.Members, n.part.Entries)
	n.hessian.Set(n.part)
	m.UseGram(n.hessian.G)
	n.mixer.Mix(m)
	if !n.rough {
		target = max(n.target/2, n.estimate*0.03)
	}
	return n.solver.Begin(n.Ctx, m, target, !n.rough)
}

func (n *newtonRounds) Step() (done bool, err error) {
	if done, err = n.solver.Step(); errors.Is(err, solver.ErrDiverged) { // where the loss is flat, its model may be unbounded
		done, err = true, nil
	} else if !done && err == nil {
		err = n.solver.Hasten()
	}
	if n.inner++; n.model.Gram.Rows == 0 {
		n.spent++
		done = done || n.rough && n.inner >= roughSteps || n.inner%64 == 0 && n.hessianAllowed()
	}
	if !done || err != nil {
		return false, err
	}
	before, value := n.estimate, n.sum.Total
	length := n.search(n.solver.Point(), 1e-100)
	if length == 1 && n.rough {
		return true, nil
	}
	n.derive()
	n.wear(before, length)
	if n.slow++; n.estimate < before/2 || !n.fresh {
		n.slow = 0
	}
	if !(n.estimate > n.target) || n.slow >= 3 || n.sum.Total < value/2 || length == 0 && n.fresh {
		return true, nil
	}
	return false, n.beginModel()
}

// search moves the model's point towards z, by no less than the given share of the way,
// and returns how far.
func (n *newtonRounds) search(z []float64, least float64) (length float64) {
	m := n.model
	n.inner = 0
	delta, y := floats.SubTo(make([]float64, len(z)), z, m.X), slices.Clone(z)
	before, noise := n.sum.Total, n.lossNoise()
	for length = 1; length >= least; {
		n.predictBy(func(u []float64) { n.part.Predict(u, y) })
		rise := n.sum.Total - before + m.Penalty.Change(m.X, y)
		if rise <= noise {
			copy(m.X, y)
			return length
		}
		if length /= 2; !(rise < before) {
			length /= 4
		} else if length < 1e-6 && rise < 1e3*noise {
			break
		}
		kernels.Update(y, m.X, -length, delta)
	}
	n.predictBy(func(u []float64) { n.part.Predict(u, m.X) })
	return 0
}

func (n *newtonRounds) Beta() float64 { return n.solver.Beta() }

func (n *newtonRounds) Publish() {
	if n.inner > 0 {
		n.search(n.solver.Point(), 1e-100)
	}
	vec.Scatter(n.x, n.part.Entries, n.model.X)
	n.centreOutputs()
	n.moved()
	n.known = predicted
}

// centreOutputs makes a column's coefficients sum to zero where the loss is blind to
// their sum, and the penalty is least at that. Little else would move them there.
func (n *newtonRounds) centreOutputs() {
	if !n.sum.Coupled() || n.problem.NonNegative {
		return
	}
	for _, j := range n.cols {
		var mean float64
		for e := j; e < n.m.Slopes() && n.pen.L1[j] == 0; e += n.m.Cols {
			mean += n.x[e] / float64(n.m.Outputs)
		}
		for e := j; e < n.m.Slopes() && mean != 0; e += n.m.Cols {
			n.x[e] -= mean
		}
	}
}
