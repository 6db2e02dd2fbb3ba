package prox

import "math"

// ElasticNet is θ(x) = L1·‖x‖₁ + (L2/2)·‖x‖².
type ElasticNet struct{ L1, L2 float64 }

// Prox implements [Operator].
func (e ElasticNet) Prox(dst, v []float64, step float64) {
	mustMatch(dst, v)
	threshold, factor := step*e.L1, 1/(1+step*e.L2)
	for i, vi := range v {
		dst[i] = factor * soft(vi, threshold)
	}
}

// Value implements [Valuer].
func (e ElasticNet) Value(x []float64) (sum float64) {
	for _, v := range x {
		size := math.Abs(v)
		sum += (e.L1 + e.L2/2*size) * size
	}
	return sum
}

// Validate implements [Validator].
func (e ElasticNet) Validate(int) error {
	return invalid("ElasticNet", checkWeight("L1", e.L1), checkWeight("L2", e.L2))
}

func (e ElasticNet) conjugateProx(dst, v []float64, step float64) {
	factor := e.L2 / (e.L2 + step)
	for i, vi := range v {
		dst[i] = clamp(vi, -e.L1, e.L1) + factor*soft(vi, e.L1)
	}
}

func (e ElasticNet) conjugateValue(y []float64, slack float64) (sum float64) {
	if e.L2 == 0 {
		return inInterval(y, -e.L1, e.L1, slack)
	}
	for _, v := range y {
		excess := soft(v, e.L1)
		sum += excess / e.L2 * excess
	}
	return sum / 2
}

// SquaredL2 is θ(x) = (Weight/2)·‖x‖², the ridge penalty.
type SquaredL2 struct{ Weight float64 }

// Prox implements [Operator].
func (s SquaredL2) Prox(dst, v []float64, step float64) {
	scale(dst, 1/(1+step*s.Weight), v)
}

// Value implements [Valuer].
func (s SquaredL2) Value(x []float64) float64 { return ElasticNet{L2: s.Weight}.Value(x) }

// Validate implements [Validator].
func (s SquaredL2) Validate(int) error { return invalid("SquaredL2", checkWeight("Weight", s.Weight)) }

func (s SquaredL2) conjugateProx(dst, v []float64, step float64) {
	scale(dst, s.Weight/(s.Weight+step), v)
}

func (s SquaredL2) conjugateValue(y []float64, slack float64) float64 {
	return ElasticNet{L2: s.Weight}.conjugateValue(y, slack)
}
