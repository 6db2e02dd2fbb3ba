package regression

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mgvi/mgvi/internal/base/check"
	"github.com/mgvi/mgvi/internal/base/vec"
	"github.com/mgvi/mgvi/kernels"
	"github.com/mgvi/mgvi/model/internal/regression/penalty"
)

// extrapolate offers the point that would be the solution if the lasso's
// support and signs stood. It returns the least ‖Ax − b‖ on that support, and
// the λ that gives σ there, or 0 if none does.
func (c *continuation) extrapolate() (floor, lambda float64) {
	face := &penalty.Face{Entries: c.pen.Face(c.x, c.pen.Watched, nil, nil).Entries}
	n, sigma := len(face.Entries), c.Sigma
	if n == 0 || n > 2*c.m.Rows {
		return vec.Norm(c.sum.U), 0
	}
	face.X = vec.Gather(c.x, face.Entries)
	if n <= 32 && c.m.Affords(face.Entries) {
		c.m.Fetch(face.Entries)
	}
	s := c.newSystem(face)
	if s.factorProducts(); (s.weak || c.verdict.intercepts != nil) && c.exactFits(n) {
		c.predictExactly()
		s.factorColumns(new(basis), nil)
	}
	r := slices.Clone(c.sum.U)
	s.once, s.accuracy = c.thrifty(), 1e-9
	fit := c.leastSquares(s, r)
	if floor = vec.Norm(fit.theta); floor > sigma+c.Settings.Tolerance*vec.Norm(c.y) || sigma > 0 && floor >= sigma {
		return floor, 0
	}
	xs := floats.AddTo(make([]float64, n), face.X, fit.z)

	// The lasso's residual, less what no x on the support can fit, is nearly −λy.
	y := floats.SubTo(r, fit.theta, r)
	floats.Scale(1/c.lambda, y)
	against := c.againstSigns(face, xs)
	if s.once {
		miss := vec.Gather(c.g, face.Entries)
		kernels.Update(miss, against, 1/c.lambda, miss)
		s.accuracy = c.Settings.Tolerance / 4 / max(c.steepness(miss), 1e-9)
	}
	dual := s.correct(y, against, nil)
	if !(vec.Norm(y) > 0 && check.IsFinite(vec.Norm(y))) { // dependent columns may admit no such y
		return floor, 0
	}
	if sigma > 0 {
		lambda = math.Sqrt((sigma-floor)*(sigma+floor)) / vec.Norm(y)
		kernels.Update(xs, xs, lambda/c.lambda, fit.z)
		kernels.Update(xs, xs, lambda, dual.z)
		kernels.Update(y, y, 1/lambda, fit.theta)
	}
	for k, v := range xs { // columns that the lasso needed and the solution does not
		if sigma == 0 && (math.Abs(v) < 1e-6*math.Abs(face.X[k]) || s.once && v*v*c.m.Norm2[face.Entries[k]]*float64(n) < vec.Square(c.Settings.Tolerance/10)*2*c.null.loss) {
			xs[k] = 0
		}
	}
	x := make([]float64, len(c.x))
	vec.Scatter(x, face.Entries, xs)
	misfit := make([]float64, len(y))
	if s.exact || vec.Epsilon*vec.Norm(c.y) > 1e-3*c.Settings.Tolerance*sigma && sigma > 0 && c.exactFits(n) {
		s.part.PredictExactly(misfit, xs, c.problem.Offset)
	} else {
		s.part.Predict(misfit, xs)
		floats.Sub(misfit, c.y)
	}
	c.offer(x, misfit, c.feasible(y))
	return floor, lambda
}

// leastSquares fits on the support, from the residual r. If it is thrifty it first
// makes sure that the fit will be exact, and then only meets the tolerance.
func (c *continuation) leastSquares(s *system, r []float64) *step {
	const look = 0.01
	level := make([]float64, len(s.face.Entries))
	if !s.once {
		return s.correct(slices.Clone(r), level, nil)
	}
	s.accuracy = look
	first := s.correct(slices.Clone(r), level, nil)
	if vec.Norm(first.theta) > 2*look*vec.Norm(r) {
		return first
	}
	s.accuracy = c.Settings.Tolerance / 20 * vec.Norm(c.y) / vec.Norm(first.theta)
	fit := s.correct(first.theta, level, nil)
	floats.Add(fit.z, first.z)
	return fit
}

// againstSigns returns minus the signs of the lasso's point. The sign of a complex
// entry turns as λ falls, so it is that of the limit unless the entry vanishes there.
func (c *continuation) againstSigns(face *penalty.Face, limit []float64) []float64 {
	against := make([]float64, len(limit))
	for from, to := 0, 0; from < len(against); from = to {
		for to = from + 1; to < len(against) && face.Entries[to]/c.width == face.Entries[from]/c.width; to++ {
		}
		v := face.X[from:to]
		if c.width > 1 && c.Sigma == 0 && vec.Norm(limit[from:to]) > vec.Norm(v)/10 {
			v = limit[from:to]
		}
		floats.ScaleTo(against[from:to], -1/floats.Norm(v, 2), v)
	}
	return against
}
