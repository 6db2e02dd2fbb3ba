package prox

import (
	"math"

	"github.com/mgvi/mgvi/kernels"
)

// L1 is θ(x) = Σ wᵢ|xᵢ|, the lasso penalty.
type L1 struct {
	Weight      float64   // the weight of every coordinate
	Weights     []float64 // one weight a coordinate, in place of Weight
	NonNegative bool      // also require x ≥ 0
}

// Prox implements [Operator].
func (l L1) Prox(dst, v []float64, step float64) {
	mustMatch(dst, v)
	switch {
	case l.NonNegative:
		for i, vi := range v {
			dst[i] = max(vi-step*entry(l.Weights, i, l.Weight), 0)
		}
	case l.Weights != nil:
		mustMatch(v, l.Weights)
		for i, w := range l.Weights {
			dst[i] = soft(v[i], step*w)
		}
	default:
		shrinkAll(dst, v, -step*l.Weight, step*l.Weight)
	}
}

// Value implements [Valuer].
func (l L1) Value(x []float64) float64 { return l.valueNear(x, 0) }

func (l L1) valueNear(x []float64, slack float64) (sum float64) {
	for i, v := range x {
		sum += entry(l.Weights, i, l.Weight) * math.Abs(v)
	}
	if l.NonNegative {
		sum += NonNegative{}.valueNear(x, slack)
	}
	return sum
}

// Validate implements [Validator].
func (l L1) Validate(n int) error { return invalid("L1", checkWeights(l.Weight, l.Weights, n)) }

// Predict implements [Fused].
func (l L1) Predict(dst, x, f []float64, step float64) float64 {
	switch {
	case l.NonNegative:
		// On x ≥ 0 the penalty is linear, so it joins f.
		g, s := borrow(len(f))
		defer s.release()
		l.addWeights(g, f)
		return NonNegative{}.Predict(dst, x, g, step)
	case l.Weights != nil:
		return kernels.PredictWeightedL1(dst, x, f, step, l.Weights)
	}
	return kernels.PredictL1(dst, x, f, step, l.Weight)
}

// Residual implements [Fused].
func (l L1) Residual(x, f []float64) float64 {
	switch {
	case l.NonNegative:
		g, s := borrow(len(f))
		defer s.release()
		l.addWeights(g, f)
		return NonNegative{}.Residual(x, g)
	case l.Weights != nil:
		return kernels.ResidualWeightedL1(x, f, l.Weights)
	}
	return kernels.ResidualL1(x, f, l.Weight)
}

func (l L1) addWeights(dst, f []float64) {
	if l.Weights != nil {
		kernels.Update(dst, f, -1, l.Weights)
		return
	}
	for i, fi := range f {
		dst[i] = fi + l.Weight
	}
}

// slopes returns the subdifferential of term i at zero, which is the domain of
// its conjugate.
func (l L1) slopes(i int) (lower, upper float64) {
	w := entry(l.Weights, i, l.Weight)
	if l.NonNegative {
		return math.Inf(-1), w
	}
	return -w, w
}

func (l L1) conjugateProx(dst, v []float64, _ float64) {
	for i, vi := range v {
		lower, upper := l.slopes(i)
		dst[i] = clamp(vi, lower, upper)
	}
}

func (l L1) conjugateValue(y []float64, slack float64) float64 {
	var excess float64
	for i, v := range y {
		lower, upper := l.slopes(i)
		excess = max(excess, beyond(v, lower, upper))
	}
	return indicator(excess - slack)
}

// LInfBall is the set ‖x‖∞ ≤ Radius.
type LInfBall struct{ Radius float64 }

// Prox implements [Operator].
func (b LInfBall) Prox(dst, v []float64, _ float64) { clampAll(dst, v, -b.Radius, b.Radius) }

// Value implements [Valuer].
func (b LInfBall) Value(x []float64) float64 { return b.valueNear(x, 0) }

func (b LInfBall) valueNear(x []float64, slack float64) float64 {
	return inInterval(x, -b.Radius, b.Radius, slack)
}

// Validate implements [Validator].
func (b LInfBall) Validate(int) error { return invalid("LInfBall", checkWeight("Radius", b.Radius)) }

// Predict implements [Fused].
func (b LInfBall) Predict(dst, x, f []float64, step float64) float64 {
	return kernels.PredictInterval(dst, x, f, step, -b.Radius, b.Radius)
}

// Residual implements [Fused].
func (b LInfBall) Residual(x, f []float64) float64 {
	return kernels.ResidualInterval(x, f, -b.Radius, b.Radius)
}

func (b LInfBall) conjugateProx(dst, v []float64, step float64) {
	L1{Weight: b.Radius}.Prox(dst, v, step)
}

func (b LInfBall) conjugateValue(y []float64, _ float64) float64 {
	return L1{Weight: b.Radius}.Value(y)
}
