package prox

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mgvi/mgvi/internal/base/vec"
	"github.com/mgvi/mgvi/kernels"
)

// Simplex is the set x ≥ 0, Σxᵢ = Total. A Total of 0 means 1, so the zero
// value is the probability simplex.
type Simplex struct{ Total float64 }

func (s Simplex) total() float64 { return cmp.Or(s.Total, 1) }

// Prox implements [Operator].
func (s Simplex) Prox(dst, v []float64, _ float64) {
	mustMatch(dst, v)
	t := simplexThreshold(v, s.total())
	for i, vi := range v {
		dst[i] = t.excess(vi)
	}
}

// Value implements [Valuer].
func (s Simplex) Value(x []float64) float64 { return s.valueNear(x, 0) }

func (s Simplex) valueNear(x []float64, slack float64) float64 {
	slack += vec.Epsilon * s.total()
	miss := math.Abs(floats.Sum(x) - s.total())
	return NonNegative{}.valueNear(x, slack) + atMost(s.total()+miss, s.total(), len(x), slack)
}

// Validate implements [Validator].
func (s Simplex) Validate(n int) error {
	return invalid("Simplex", checkWeight("Total", s.Total), require(n > 0, "the set is empty for length 0"))
}

func (s Simplex) conjugateProx(dst, v []float64, step float64) {
	clampAll(dst, v, math.Inf(-1), simplexThreshold(v, step*s.total()).level())
}

func (s Simplex) conjugateValue(y []float64, _ float64) float64 {
	if len(y) == 0 {
		return math.Inf(-1)
	}
	return s.total() * slices.Max(y)
}

func simplexThreshold(v []float64, total float64) threshold {
	w, buf := borrow(len(v))
	defer buf.release()
	copy(w, v)
	return findThreshold(w, total)
}

// L1Ball is the set ‖x‖₁ ≤ Radius.
type L1Ball struct{ Radius float64 }

// Prox implements [Operator].
func (b L1Ball) Prox(dst, v []float64, _ float64) {
	mustMatch(dst, v)
	t := l1Threshold(v, b.Radius)
	for i, vi := range v {
		dst[i] = math.Copysign(t.excess(math.Abs(vi)), vi) + 0 // adding 0 turns −0 into 0
	}
}

// Value implements [Valuer].
func (b L1Ball) Value(x []float64) float64 { return b.valueNear(x, 0) }

func (b L1Ball) valueNear(x []float64, slack float64) float64 {
	return atMost(floats.Norm(x, 1), b.Radius, len(x), slack)
}

// Validate implements [Validator].
func (b L1Ball) Validate(int) error { return invalid("L1Ball", checkWeight("Radius", b.Radius)) }

func (b L1Ball) conjugateProx(dst, v []float64, step float64) { LInfNorm{b.Radius}.Prox(dst, v, step) }

func (b L1Ball) conjugateValue(y []float64, _ float64) float64 { return LInfNorm{b.Radius}.Value(y) }

// LInfNorm is θ(x) = Weight·max|xᵢ|.
type LInfNorm struct{ Weight float64 }

// Prox implements [Operator].
func (l LInfNorm) Prox(dst, v []float64, step float64) {
	level := l1Threshold(v, step*l.Weight).level()
	clampAll(dst, v, -level, level)
}

// Value implements [Valuer].
func (l LInfNorm) Value(x []float64) float64 { return l.Weight * kernels.MaxAbs(x) }

// Validate implements [Validator].
func (l LInfNorm) Validate(int) error { return invalid("LInfNorm", checkWeight("Weight", l.Weight)) }

func (l LInfNorm) conjugateProx(dst, v []float64, step float64) { L1Ball{l.Weight}.Prox(dst, v, step) }

func (l LInfNorm) conjugateValue(y []float64, slack float64) float64 {
	return L1Ball{l.Weight}.valueNear(y, slack)
}

// l1Threshold returns the least τ ≥ 0 with Σ max(|vᵢ| − τ, 0) ≤ radius.
func l1Threshold(v []float64, radius float64) threshold {
	w, buf := borrow(len(v))
	defer buf.release()
	for i, vi := range v {
		w[i] = math.Abs(vi)
	}
	if floats.Sum(w) <= radius {
		return threshold{}
	}
	t := findThreshold(w, radius)
	t.lift = min(t.lift, t.floor) // rounding may leave τ just below zero
	return t
}
