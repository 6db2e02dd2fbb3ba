package prox

import "math"

// LogBarrier is θ(x) = −Weight·Σ log xᵢ on x > 0. With Weight 0 it is its
// limit, the set x ≥ 0.
type LogBarrier struct{ Weight float64 }

// Prox implements [Operator].
func (b LogBarrier) Prox(dst, v []float64, step float64) {
	if b.Weight == 0 {
		NonNegative{}.Prox(dst, v, step)
		return
	}
	mustMatch(dst, v)
	r := math.Sqrt(step) * math.Sqrt(b.Weight)
	for i, vi := range v {
		dst[i] = positiveRoot(vi, r)
	}
}

// positiveRoot returns the u > 0 with u² − v·u = r².
func positiveRoot(v, r float64) float64 {
	half := math.Abs(v) / 2
	larger := half + math.Hypot(half, r)
	if v >= 0 {
		return larger
	}
	// The roots' product gives the smaller without cancellation. It must not
	// underflow to zero, which is outside the domain.
	return max(r/larger*r, smallestNormal)
}

// Value implements [Valuer].
func (b LogBarrier) Value(x []float64) float64 { return b.valueNear(x, 0) }

func (b LogBarrier) valueNear(x []float64, slack float64) (sum float64) {
	if b.Weight == 0 {
		return NonNegative{}.valueNear(x, slack)
	}
	for _, v := range x {
		sum -= math.Log(max(v, 0))
	}
	return b.Weight * sum
}

// Validate implements [Validator].
func (b LogBarrier) Validate(int) error {
	return invalid("LogBarrier", checkWeight("Weight", b.Weight))
}

// conjugateProx uses that the conjugate is θ(−y) plus a constant.
func (b LogBarrier) conjugateProx(dst, v []float64, step float64) {
	proxReflected(b, dst, v, step)
}

func (b LogBarrier) conjugateValue(y []float64, slack float64) (sum float64) {
	if b.Weight == 0 {
		return NonNegative{}.conjugateValue(y, slack)
	}
	constant := math.Log(b.Weight) - 1
	for _, v := range y {
		sum += constant - math.Log(max(-v, 0))
	}
	return b.Weight * sum
}
