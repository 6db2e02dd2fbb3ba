package regression

import (
	"math"

	"github.com/mgvi/mgvi/model/internal/regression/workingset"
)

// rounds is the way to make a round, which depends on the loss.
type rounds interface {
	workingset.Round
	begin(units []int, target, churn float64) error
}

// prepare makes the working set and the rounds, for the design as it now is.
func (a *automatic) prepare() {
	m, units := a.m, a.pen.Units()
	a.set = workingset.New(a.Ctx, a, units, m.Affords(nil))
	// A round on this many columns costs less than the pass that it may save.
	stride := max(workingset.FirstMembers, int(math.Sqrt(float64(m.Cols))/2))
	if m.A.Storage().Sparse {
		stride = max(workingset.FirstMembers, m.Cols/64)
	}
	if a.set.Stride = stride; a.pen.Groups != nil {
		if a.set.Growth = 2; a.sum.Quadratic() && !m.A.Storage().Sparse && m.Rows < m.Cols { // sweeps need no Gram matrix, so they can start large
			stride, a.set.Growth = max(stride, min(m.Cols/16, m.Rows)), 1
		}
		a.set.Stride = max(stride*units/m.Cols, workingset.FirstMembers)
	}
	switch {
	case !a.sum.Quadratic():
		a.rounds = newNewtonRounds(a)
	case a.pen.Groups != nil:
		a.rounds = newGroupRounds(a)
	default:
		a.rounds = newSquaredRounds(a)
	}
}
