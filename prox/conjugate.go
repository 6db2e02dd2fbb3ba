package prox

import "math"

// Conjugate is θ*(y) = sup over x of yᵀx − θ(x). The conjugate of a set is its
// support function, and that of a norm is the dual norm's ball.
//
// Operators of this package have closed forms for both Prox and Value. For any
// other, Prox uses Moreau's identity and Value is NaN.
type Conjugate struct{ Theta Operator }

// Prox implements [Operator].
func (c Conjugate) Prox(dst, v []float64, step float64) {
	mustMatch(dst, v)
	conjugateProxOf(c.Theta, dst, v, step)
}

// Value implements [Valuer].
func (c Conjugate) Value(y []float64) float64 { return c.valueNear(y, 0) }

func (c Conjugate) valueNear(y []float64, slack float64) float64 {
	return conjugateValueOf(c.Theta, y, slack)
}

// Validate implements [Validator].
func (c Conjugate) Validate(n int) error { return invalid("Conjugate", checkTheta(c.Theta, n)) }

func (c Conjugate) conjugateProx(dst, v []float64, step float64) { proxOf(c.Theta, dst, v, step) }

func (c Conjugate) conjugateValue(x []float64, slack float64) float64 {
	return valueOf(c.Theta, x, slack)
}

// conjugable is implemented by functions whose conjugate has a closed form.
// Moreau's identity would give the same prox, but as a difference that cancels
// when v is large, and can then land outside the domain.
type conjugable interface {
	// conjugateProx is the conjugate's Prox. dst has v's length, and may be v.
	conjugateProx(dst, v []float64, step float64)
	// conjugateValue is the conjugate's valueNear.
	conjugateValue(y []float64, slack float64) float64
}

func conjugateProxOf(op Operator, dst, v []float64, step float64) {
	if op, ok := op.(conjugable); ok {
		op.conjugateProx(dst, v, step)
		return
	}
	w, buf := borrow(len(v))
	defer buf.release()
	scale(w, 1/step, v)
	op.Prox(dst, w, 1/step)
	for i, wi := range w {
		dst[i] = step * (wi - dst[i])
	}
}

func conjugateValueOf(op Operator, y []float64, slack float64) float64 {
	if op, ok := op.(conjugable); ok {
		return op.conjugateValue(y, slack)
	}
	return math.NaN()
}

// proxReflected is the prox of θ(−x). It is generic so as not to box op.
func proxReflected[T Operator](op T, dst, v []float64, step float64) {
	scale(dst, -1, v)
	op.Prox(dst, dst, step)
	scale(dst, -1, dst)
}
