package prox

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// Huber is θ(x) = Weight·Σ h(xᵢ), where h(t) is t²/2 for |t| ≤ Delta and
// Delta·(|t| − Delta/2) beyond.
type Huber struct {
	Weight float64
	Delta  float64 // positive
}

// Prox implements [Operator].
func (h Huber) Prox(dst, v []float64, step float64) {
	mustMatch(dst, v)
	t := step * h.Weight
	factor, pull := 1/(1+t), t*h.Delta
	for i, vi := range v {
		size := math.Abs(vi)
		dst[i] = math.Copysign(max(factor*size, size-pull), vi)
	}
}

// Value implements [Valuer].
func (h Huber) Value(x []float64) (sum float64) {
	for _, v := range x {
		inner := min(math.Abs(v), h.Delta)
		sum += h.Weight * inner * (math.Abs(v) - inner/2)
	}
	return sum
}

// Validate implements [Validator].
func (h Huber) Validate(int) error {
	return invalid("Huber", checkWeight("Weight", h.Weight), checkPositive("Delta", h.Delta))
}

func (h Huber) conjugateProx(dst, v []float64, step float64) {
	SquaredL2{h.Weight}.conjugateProx(dst, v, step)
	clampAll(dst, dst, -h.Weight*h.Delta, h.Weight*h.Delta)
}

func (h Huber) conjugateValue(y []float64, slack float64) float64 {
	return SquaredL2{h.Weight}.conjugateValue(y, slack) + LInfBall{h.Weight * h.Delta}.valueNear(y, slack)
}

// Hinge is θ(x) = Weight·Σ max(0, 1 − xᵢ), the loss of a support vector machine
// at the margins x.
type Hinge struct{ Weight float64 }

// Prox implements [Operator].
func (h Hinge) Prox(dst, v []float64, step float64) {
	mustMatch(dst, v)
	for i, vi := range v {
		dst[i] = clamp(1, vi, vi+step*h.Weight)
	}
}

// Value implements [Valuer].
func (h Hinge) Value(x []float64) (sum float64) {
	for _, v := range x {
		sum += max(0, 1-v)
	}
	return h.Weight * sum
}

// Validate implements [Validator].
func (h Hinge) Validate(int) error { return invalid("Hinge", checkWeight("Weight", h.Weight)) }

func (h Hinge) conjugateProx(dst, v []float64, step float64) {
	for i, vi := range v {
		dst[i] = clamp(vi-step, -h.Weight, 0)
	}
}

func (h Hinge) conjugateValue(y []float64, slack float64) float64 {
	return floats.Sum(y) + inInterval(y, -h.Weight, 0, slack)
}

// Quantile is θ(x) = Weight·Σ max(Tau·xᵢ, (Tau − 1)·xᵢ), the pinball loss of
// quantile regression at the residuals x.
type Quantile struct {
	Weight float64
	Tau    float64 // from 0 to 1; 0.5 gives the median
}

// Prox implements [Operator].
func (q Quantile) Prox(dst, v []float64, step float64) {
	left, right := q.slopes()
	shrinkAll(dst, v, step*left, step*right)
}

// Value implements [Valuer].
func (q Quantile) Value(x []float64) (sum float64) {
	left, right := q.slopes()
	for _, v := range x {
		sum += max(left*v, right*v)
	}
	return sum
}

// Validate implements [Validator].
func (q Quantile) Validate(int) error {
	return invalid("Quantile", checkWeight("Weight", q.Weight),
		require(0 <= q.Tau && q.Tau <= 1, "Tau is %v, want 0 to 1", q.Tau))
}

func (q Quantile) slopes() (left, right float64) { return q.Weight * (q.Tau - 1), q.Weight * q.Tau }

func (q Quantile) conjugateProx(dst, v []float64, _ float64) {
	left, right := q.slopes()
	clampAll(dst, v, left, right)
}

func (q Quantile) conjugateValue(y []float64, slack float64) float64 {
	left, right := q.slopes()
	return inInterval(y, left, right, slack)
}
