package regression

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mgvi/mgvi/internal/base/check"
	"github.com/mgvi/mgvi/internal/base/vec"
	"github.com/mgvi/mgvi/kernels"
	"github.com/mgvi/mgvi/model/internal/regression/loss"
)

var errSeparated = errors.New("columns without a penalty separate the classes, or the zero counts, " +
	"so the best coefficients are infinite; penalise those columns, add an L2 weight, or drop them")

// mayRecede reports whether x may be on its way to infinity, where a small gap
// does not show that there is a minimum.
func (r *Engine) mayRecede() bool {
	if r.sum.Quadratic() {
		return false
	}
	for e, v := range r.x[:r.m.Slopes()] {
		if v != 0 && r.unpenalised(e) {
			return true
		}
	}
	return false
}

// bounded reports whether a Newton step shows that the loss has a minimum in the
// columns without a penalty. It does if it changes no prediction by as much as 1,
// since its dual point is then strictly feasible.
func (s *system) bounded(p *step) bool {
	if s.sum.Quadratic() || !slices.ContainsFunc(s.face.Entries, func(e int) bool { return e < s.m.Slopes() && s.unpenalised(e) }) {
		return true
	}
	change := make([]float64, len(s.sum.U))
	s.part.Predict(change, p.z)
	s.dropWeightless(change)
	if kernels.MaxAbs(change) < 0.25 {
		return true
	}
	direction := make([]float64, len(s.x))
	vec.Scatter(direction, s.face.Entries, p.z)
	s.checkSeparation(direction)
	s.checkSeparation(s.x)
	return false
}

func (r *Engine) dropWeightless(u []float64) {
	for e := range u {
		if vec.At(r.sum.Weights, e%r.m.Rows, 1) == 0 {
			u[e] = 0
		}
	}
}

// checkSeparation sets separationError if the unpenalised part of a direction, as it
// is or without its small entries, lowers the loss for ever.
func (r *Engine) checkSeparation(direction []float64) {
	if r.sum.Quadratic() {
		return
	}
	var largest float64
	z := make([]float64, len(direction))
	for e, v := range direction {
		if r.unpenalised(e) && !(r.problem.NonNegative && e < r.m.Slopes() && v < 0) {
			z[e], largest = v, max(largest, v*v*r.pen.Norm2[e])
		}
	}
	if size := kernels.MaxAbs(z); largest > 0 && check.IsFinite(size+largest) {
		floats.Scale(1/math.Sqrt(largest), z)
	} else {
		return
	}
	for _, small := range [...]float64{0, 1e-6} {
		for e, v := range z {
			if v*v*r.pen.Norm2[e] < small*small {
				z[e] = 0
			}
		}
		if kernels.MaxAbs(z[:r.m.Slopes()]) > 0 && r.recedes(z, small) {
			r.separationError = errSeparated
		}
	}
}

// recedes reports whether no row's loss rises, however far x moves along z, and some
// row's predictions change. Intercepts below a share of the changes count as zero.
func (r *Engine) recedes(z []float64, small float64) bool {
	m, far := r.m, loss.NewSum(r.sum.Loss, r.m.Rows, nil)
	change, sizes := make([]float64, len(far.U)), m.Terms(z)
	for k := range m.Outputs {
		run := m.Predictions(change, k)
		m.A.Apply(run, m.Coefficients(z, k))
		if m.Intercepts {
			c := m.Intercept(m.Coefficients(z, k), z[m.Slopes()+k])
			if math.Abs(c) > small*kernels.MaxAbs(run) {
				floats.AddConst(c, run)
				floats.AddConst(math.Abs(c), m.Predictions(sizes, k))
			}
		}
	}
	r.dropWeightless(change)
	largest, moves := kernels.MaxAbs(change), false
	slack := make([]float64, m.Rows) // within which a change counts as none
	for e, size := range sizes {
		slack[e%m.Rows] = max(slack[e%m.Rows], 1e-9*min(size, largest)+4*vec.Epsilon*size)
	}
	for e, v := range change {
		if v != 0 {
			far.U[e] = farOff * v / max(slack[e%m.Rows], vec.Epsilon*math.Abs(v))
		}
	}
	far.Update()
	for i, slack := range slack {
		var slope, steepest, low, high float64
		if m.Outputs > 1 {
			low, high = change[i], change[i]
		}
		for e := i; e < len(change); e += m.Rows {
			slope, steepest = slope+far.Slope[e]*change[e], max(steepest, math.Abs(far.Slope[e]))
			low, high = min(low, change[e]), max(high, change[e])
		}
		if !(slope <= 2*slack*steepest) {
			return false
		}
		moves = moves || high-low > 1e3*slack
	}
	return moves
}

// farOff is a prediction at which the slope of a loss has reached its limit.
const farOff = 100
