package regression

import (
	"github.com/mgvi/mgvi/internal/base/layers"
	"github.com/mgvi/mgvi/internal/base/vec"
	"github.com/mgvi/mgvi/model/internal/regression/design"
	"github.com/mgvi/mgvi/model/internal/regression/quadratic"
	"github.com/mgvi/mgvi/model/internal/regression/workingset"
)

// leastSquaresRounds is what the rounds of a squared loss have in common, with groups or
// without. The loss is its own quadratic model, whose Hessian is a Gram matrix, exact
// or rough, or else products with the columns.
type leastSquaresRounds struct {
	*automatic
	gram     *design.Gram
	rough    *design.Rough // nil if there is none, or it has failed
	roughNow bool          // it served the last round on a Gram matrix
	shelf    design.Shelf
	solver   quadratic.Solver
	spent    int // iterations without a Gram matrix, which may have paid for one

	cols    []int
	model   *quadratic.Model
	part    *design.Subset // nil in a round on a Gram matrix
	made    int            // steps
	eager   int            // the steps that are worth making past the target, to save a pass over A
	scratch []float64
}

func (l *leastSquaresRounds) open(a *automatic) {
	l.automatic, l.gram = a, design.NewGram(a.m.Design, nil)
	a.Borrow(l.gram, &l.shelf, &l.solver)
	if rough := design.NewRough(a.stock); rough != nil && layers.On(a.Ctx, layers.Narrowing) {
		l.rough = rough
		a.Borrow(rough)
	}
}

// roughAllowed reports whether the round may have a rough Gram matrix. Its last step
// takes further rounds to correct, which a path would pay for at every λ.
func (l *leastSquaresRounds) roughAllowed() bool {
	return l.rough != nil && l.solves <= 1 && l.stock.Holds(len(l.cols))
}

// onRough reports whether the latest round is on the rough Gram matrix.
func (l *leastSquaresRounds) onRough() bool { return l.part == nil && l.roughNow && l.rough != nil }

func (l *leastSquaresRounds) dropRough() {
	l.rough.Release()
	l.rough = nil
}

// square returns one of the Gram matrices, and its way to change members.
func (l *leastSquaresRounds) square(rough bool) (*design.Square, func(members []int)) {
	if rough {
		return &l.rough.Square, l.rough.Set
	}
	return &l.gram.Square, l.gram.Set
}

// multiplyByPart makes products with the columns the model's Hessian.
func (l *leastSquaresRounds) multiplyByPart(churn float64) {
	m := l.model
	m.Diagonal = m.Penalty.Diagonal()
	m.Apply = func(dst, v []float64) {
		l.part.Normal(dst, vec.Resize(&l.scratch, len(l.sum.U)), v)
		m.Penalty.AddRidge(dst, v)
	}
	l.eager = int(float64(l.m.Cols) / float64(len(l.cols)) / min(max(8*churn, 0.25), 16))
}

// ends counts a step, after which the solver may be done, and reports whether the round is.
func (l *leastSquaresRounds) ends(done bool, gramPays func() bool) bool {
	if l.made++; l.part == nil {
		return done
	}
	if l.spent++; done && l.made < l.eager {
		done = l.solver.Meets(workingset.RoundGain * l.tolerance)
	}
	return done || l.made%64 == 0 && gramPays()
}

func (l *leastSquaresRounds) Beta() float64 { return l.solver.Beta() }

// rose reports whether the objective at z, which has been published, is above that at the round's start.
func (l *leastSquaresRounds) rose(z []float64) bool {
	return !(l.sum.Total-l.model.Loss+l.model.Penalty.Change(l.model.X, z) <= l.lossNoise())
}
