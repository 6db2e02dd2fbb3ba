package regression

import (
	"slices"

	"github.com/mgvi/mgvi/internal/base/layers"
	"github.com/mgvi/mgvi/internal/base/vec"
	"github.com/mgvi/mgvi/kernels"
	"github.com/mgvi/mgvi/model/internal/regression/quadratic"
	"github.com/mgvi/mgvi/model/internal/regression/workingset"
)

// squaredRounds makes the rounds of a squared loss without groups: pivots on a Gram
// matrix where that pays, and else steps on products alone.
type squaredRounds struct {
	leastSquaresRounds
	misled    bool // by the exact Gram matrix, which is not used again
	gramRidge float64
	support   vec.Support
}

func newSquaredRounds(a *automatic) *squaredRounds {
	s := new(squaredRounds)
	s.open(a)
	if a.m.Tall() && kernels.MaxAbs(a.x) == 0 && layers.On(a.Ctx, layers.Sampling) && len(a.Suspects()) > 2*workingset.FirstMembers {
		a.set.Guess = a.guessSupport()
	}
	return s
}

// roundOverhead is what a round costs on any matrix, in entries of a pass.
const roundOverhead = 4096

// gramPays weighs a Gram matrix of which some rows are known against products with
// the columns. If A is sparse it costs a product for each row, so it waits until
// as many are spent.
func (a *automatic) gramPays(cols []int, size, known, spent int) bool {
	return layers.On(a.Ctx, layers.Gram) && a.m.GramFits(size) && a.m.Affords(cols) &&
		(!a.m.A.Storage().Sparse || spent >= size-known/2+workingset.FirstMembers || a.m.A.Storage().Entries < roundOverhead)
}

func (s *squaredRounds) pays() bool {
	return !s.misled && s.gramPays(s.cols, len(s.cols), len(s.gram.Members), s.spent)
}

// newModel returns the part of a model at x that does not depend on its Hessian.
func (a *automatic) newModel(units, entries []int) *quadratic.Model {
	return &quadratic.Model{
		Penalty: a.pen.Subset(units, entries), X: vec.Gather(a.x, entries), G: vec.Gather(a.g, entries),
		Outputs: 1, Loss: a.sum.Total, Null: 2 * a.null.loss, Objective: a.objective() / a.mistrust,
	}
}

func (s *squaredRounds) begin(units []int, target, churn float64) error {
	if s.onRough() && (s.futile > 0 || !s.foresawGradient()) {
		s.dropRough()
	}
	if !slices.Equal(units, s.cols) {
		s.cols, s.part = slices.Clone(units), nil
	}
	s.made = 0
	s.model = s.newModel(s.cols, s.cols)
	s.model.Guess = s.trail.guess(s.model.X, s.cols)
	if !s.pays() {
		if s.part == nil || !s.m.A.Storage().Explicit { // a matrix-free one may have been fetched since
			s.part = s.shelf.Subset(s.Ctx, s.m, s.cols)
		}
		if s.multiplyByPart(churn); churn <= settling && s.m.A.Storage().Explicit { // another pass costs more than finishing now
			target = min(target, finalShare*s.tolerance)
		}
		return s.solver.Begin(s.Ctx, s.model, target, false)
	}
	s.useGram(s.roughPays(churn))
	size := float64(len(s.cols))
	exact := churn <= settling || size*size*size < 8*float64(max(s.m.A.Storage().Entries, roundOverhead)) // beside a pass
	return s.solver.Begin(s.Ctx, s.model, target, exact)
}

// foresawGradient reports whether the last round's Hessian gave about the change that its step has
// made in the gradient. A rough one does not, where the terms of the step cancel.
func (s *squaredRounds) foresawGradient() bool {
	const mostMiss = 0.03
	m, step, change := s.model, vec.Gather(s.x, s.cols), make([]float64, len(s.cols))
	kernels.Update(step, step, 1, m.X)
	m.Apply(change, step)
	var misses, changes float64
	for k, j := range s.cols {
		if s.x[j] != 0 { // and so its gradient is no mere bound
			misses += vec.Square(s.g[j]-m.G[k]-change[k]) / m.Diagonal[k]
			changes += vec.Square(change[k]) / m.Diagonal[k]
		}
	}
	return misses <= mostMiss*mostMiss*changes
}

// roughPays weighs what a rough Gram matrix saves against the two rounds that it takes
// to correct the last step.
func (s *squaredRounds) roughPays(churn float64) bool {
	if !s.roughAllowed() {
		return false
	}
	rows, cols := float64(s.m.Rows), float64(s.m.Cols)
	size := min(float64(len(s.cols))*min(1+churn, 2), cols) // that it is heading for
	return s.roughNow || size*rows*(size-40) > 1000*cols+1e6
}

func (s *squaredRounds) useGram(rough bool) {
	square, set := s.square(rough)
	if s.part = nil; s.gramRidge != s.ridge || s.roughNow != rough {
		s.gramRidge, s.roughNow = s.ridge, rough
		square.SetRidge(s.pen.Ridge)
		s.solver.Forget()
	}
	s.solver.Follow(square.Members, s.cols)
	set(s.cols)
	s.model.UseGram(square.G)
}

func (s *squaredRounds) Step() (done bool, err error) {
	done, err = s.solver.Step()
	return s.ends(done, s.pays), err
}

func (s *squaredRounds) Publish() {
	m, z := s.model, s.solver.Point()
	s.publish(z)
	if s.part != nil {
		return
	}
	// Columns may be too nearly dependent for a Gram matrix. Even one that is not rough
	// lacks some digits if A is sparse, since its means are then taken off late.
	switch {
	case s.roughNow && s.rose(z):
		s.publish(m.X)
		s.dropRough()
	case !(m.Penalty.Change(m.X, z) <= 2*max(s.null.loss, m.Loss)): // no fall of the loss can make up for it
		s.publish(m.X)
		s.misled = true
	}
}

// publish moves to z on the members, and predicts from them where that saves reading A.
func (s *squaredRounds) publish(z []float64) {
	vec.Scatter(s.x, s.cols, z)
	s.moved()
	switch s.support.Of(z); {
	case s.part != nil:
		s.predictBy(func(u []float64) { s.part.Predict(u, z) })
	case s.roughNow:
		used := vec.GatherTo(make([]int, len(s.support.Places)), s.cols, s.support.Places)
		s.predictBy(func(u []float64) { s.stock.Apply(u, used, s.support.Values) })
	case s.gram.Packed() && (4*len(s.support.Places) < s.m.Cols || !s.m.A.Storage().Explicit):
		s.predictBy(func(u []float64) { s.gram.Apply(u, z) })
	}
}
