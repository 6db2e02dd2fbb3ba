package prox

import (
	"math"

	"github.com/mgvi/mgvi/kernels"
)

// Zero is θ(x) = 0, which leaves x free.
type Zero struct{}

// Prox implements [Operator].
func (Zero) Prox(dst, v []float64, _ float64) { assign(dst, v) }

// Value implements [Valuer].
func (Zero) Value(x []float64) float64 {
	if math.IsNaN(kernels.MaxAbs(x)) {
		return math.NaN()
	}
	return 0
}

// Validate implements [Validator].
func (Zero) Validate(int) error { return nil }

// Predict implements [Fused].
func (Zero) Predict(dst, x, f []float64, step float64) float64 {
	return kernels.PredictFree(dst, x, f, step)
}

// Residual implements [Fused].
func (Zero) Residual(x, f []float64) float64 {
	return kernels.ResidualInterval(x, f, math.Inf(-1), math.Inf(1))
}

func (Zero) conjugateProx(dst, v []float64, _ float64) { clampAll(dst, v, 0, 0) }

func (Zero) conjugateValue(y []float64, slack float64) float64 { return inInterval(y, 0, 0, slack) }
