package loss

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/mgvi/mgvi/internal/algebra/cholesky"
	"github.com/mgvi/mgvi/internal/base/vec"
	"github.com/mgvi/mgvi/kernels"
)

// Sum is a loss summed over weighted rows, at the predictions U.
type Sum struct {
	Loss
	Rows
	Weights  []float64 // nil means ones
	Total    float64
	Gradient []float64 // with the weights

	shift, gaps []float64
}

// NewSum returns the sum over so many rows. The caller sets U and calls Update.
func NewSum(l Loss, rows int, weights []float64) *Sum {
	n := rows * l.Outputs()
	s := &Sum{Loss: l, Weights: weights}
	s.U, s.Value = make([]float64, n), make([]float64, rows)
	s.Slope = s.U
	if _, squared := l.(Squared); !squared {
		s.Slope, s.Curvature = make([]float64, n), make([]float64, n)
	}
	if s.Gradient = s.Slope; weights != nil {
		s.Gradient = make([]float64, n)
	}
	return s
}

// Quadratic reports whether the curvature is 1 everywhere.
func (s *Sum) Quadratic() bool { return s.Curvature == nil }

// Coupled reports whether the loss is blind to a shift of all the outputs of a row.
func (s *Sum) Coupled() bool { return !s.Quadratic() && s.Outputs() > 1 }

// Run returns the part of v that belongs to one output.
func (s *Sum) Run(v []float64, output int) []float64 { return v[output*len(s.Value):][:len(s.Value)] }

// Update follows a change of U.
func (s *Sum) Update() {
	if s.Quadratic() && s.Weights == nil {
		s.Total = kernels.Dot(s.U, s.U) / 2
		return
	}
	s.Derive(s.Rows)
	s.Total = s.weigh(s.Value)
	for k := 0; s.Weights != nil && k < s.Outputs(); k++ {
		floats.MulTo(s.Run(s.Gradient, k), s.Run(s.Slope, k), s.Weights)
	}
}

// weigh sums over the rows. One without weight may hold anything.
func (s *Sum) weigh(v []float64) (sum float64) {
	if s.Weights == nil {
		return floats.Sum(v)
	}
	for i, w := range s.Weights {
		if w > 0 {
			sum += w * v[i]
		}
	}
	return sum
}

// Deviance returns twice the excess of the loss over the least that any predictions give.
func (s *Sum) Deviance() float64 {
	s.Derive(s.Rows)
	for i := range s.Value {
		s.Value[i] -= s.Least(i)
	}
	return 2 * s.weigh(s.Value)
}

// Slack returns the loss's part of the duality gap at the dual point scale·theta.
func (s *Sum) Slack(theta []float64, scale float64) float64 {
	if &theta[0] == &s.Gradient[0] && (scale == 1 || s.Quadratic()) {
		return vec.Square(1-scale) * s.Total
	}
	if s.shift == nil {
		s.shift, s.gaps = make([]float64, len(s.U)), make([]float64, len(s.Value))
	}
	kernels.Combine(s.shift, scale, theta, -1, s.Gradient)
	for k := 0; s.Weights != nil && k < s.Outputs(); k++ {
		floats.Div(s.Run(s.shift, k), s.Weights)
	}
	s.Conjugate(s.gaps, s.Rows, s.shift)
	return s.weigh(s.gaps)
}

// Level returns Newton's step for the intercepts. It stores in theta the gradient
// that the step foresees, which sums to zero for each output.
func (s *Sum) Level(theta []float64) (step []float64) {
	k, h := s.Outputs(), Hessian{Rows: len(s.Value), Diagonal: s.Curvature}
	if s.Coupled() || s.Weights != nil {
		h = s.Hessian()
	}
	step = make([]float64, k)
	moving := step[:max(k-1, 1)] // of several, the last may stay
	for c := range moving {
		moving[c] = -floats.Sum(s.Run(s.Gradient, c))
	}
	var factor cholesky.Factor
	defer factor.Release()
	factor.Extend(h.summed(k), vec.Sequence(0, len(moving)))
	factor.Solve(moving)
	for c, v := range step {
		vec.Fill(s.Run(theta, c), v)
	}
	h.Apply(theta)
	floats.Add(theta, s.Gradient)
	return step
}

// FitIntercepts adds to U the constant for each output that is best, and returns those.
func (s *Sum) FitIntercepts() []float64 {
	offset, means := append([]float64(nil), s.U...), make([]float64, s.Outputs())
	clear(s.U)
	s.Derive(s.Rows)
	s.Mean(s.U)
	floats.Sub(s.U, s.Slope) // the targets
	total := s.weigh(vec.Fill(s.Value, 1))
	for k := range means {
		means[k] = max(s.weigh(s.Run(s.U, k))/total, vec.Epsilon)
	}
	c, theta := s.Link(means), make([]float64, len(s.U))
	for k := range c {
		c[k] = min(c[k], 50) - s.weigh(s.Run(offset, k))/total
	}
	for steps := 0; ; steps++ {
		copy(s.U, offset)
		for k, v := range c {
			floats.AddConst(v, s.Run(s.U, k))
		}
		s.Update()
		step := s.Level(theta)
		reach := max(floats.Max(step), 0) - min(floats.Min(step), 0)
		if !(reach > 1e-14*(1+kernels.MaxAbs(c))) || steps == 2*farthest {
			return c
		}
		floats.AddScaled(c, math.Log1p(reach)/reach, step) // short enough to descend
	}
}
