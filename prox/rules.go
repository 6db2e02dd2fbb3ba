package prox

import (
	"github.com/mgvi/mgvi/kernels"

	"github.com/mgvi/mgvi/internal/base/vec"
)

// Scale is Factor·θ(x), for a positive Factor.
type Scale struct {
	Theta  Operator
	Factor float64
}

// Prox implements [Operator].
func (s Scale) Prox(dst, v []float64, step float64) { proxOf(s.Theta, dst, v, step*s.Factor) }

// Value implements [Valuer].
func (s Scale) Value(x []float64) float64 { return s.valueNear(x, 0) }

func (s Scale) valueNear(x []float64, slack float64) float64 {
	return s.Factor * valueOf(s.Theta, x, slack)
}

// Validate implements [Validator].
func (s Scale) Validate(n int) error {
	return invalid("Scale", checkPositive("Factor", s.Factor), checkTheta(s.Theta, n))
}

// conjugateProx uses that the conjugate is Factor·θ*(y/Factor).
func (s Scale) conjugateProx(dst, v []float64, step float64) {
	scale(dst, 1/s.Factor, v)
	conjugateProxOf(s.Theta, dst, dst, step/s.Factor)
	scale(dst, s.Factor, dst)
}

func (s Scale) conjugateValue(y []float64, slack float64) float64 {
	w, buf := borrow(len(y))
	defer buf.release()
	scale(w, 1/s.Factor, y)
	return s.Factor * conjugateValueOf(s.Theta, w, slack/s.Factor)
}

// Translate is θ(x − Shift). A Shift of length 1 stands for every coordinate.
type Translate struct {
	Theta Operator
	Shift []float64
}

// Prox implements [Operator].
func (t Translate) Prox(dst, v []float64, step float64) {
	proxShifted(Operator.Prox, t.Theta, t.Shift, dst, v, step)
}

// Value implements [Valuer].
func (t Translate) Value(x []float64) float64 { return t.valueNear(x, 0) }

func (t Translate) valueNear(x []float64, slack float64) float64 {
	return valueShifted(valueOf, t.Theta, t.Shift, x, slack)
}

// Validate implements [Validator].
func (t Translate) Validate(n int) error {
	return invalid("Translate", checkBroadcast("Shift", t.Shift, n), checkFinite("Shift", t.Shift), checkTheta(t.Theta, n))
}

// conjugateProx uses that the conjugate is θ*(y) + Shiftᵀy.
func (t Translate) conjugateProx(dst, v []float64, step float64) {
	subtract(dst, v, step, t.Shift)
	conjugateProxOf(t.Theta, dst, dst, step)
}

func (t Translate) conjugateValue(y []float64, slack float64) float64 {
	return conjugateValueOf(t.Theta, y, slack) + dot(t.Shift, y)
}

// Linear is θ(x) + Cᵀx. A C of length 1 stands for every coordinate.
type Linear struct {
	Theta Operator
	C     []float64
}

// Prox implements [Operator].
func (l Linear) Prox(dst, v []float64, step float64) {
	mustMatch(dst, v)
	w, buf := borrow(len(v))
	defer buf.release()
	subtract(w, v, step, l.C)
	l.Theta.Prox(dst, w, step)
}

// Value implements [Valuer].
func (l Linear) Value(x []float64) float64 { return l.valueNear(x, 0) }

func (l Linear) valueNear(x []float64, slack float64) float64 {
	return valueOf(l.Theta, x, slack) + dot(l.C, x)
}

// Validate implements [Validator].
func (l Linear) Validate(n int) error {
	return invalid("Linear", checkBroadcast("C", l.C, n), checkFinite("C", l.C), checkTheta(l.Theta, n))
}

// conjugateProx uses that the conjugate is θ*(y − C).
func (l Linear) conjugateProx(dst, v []float64, step float64) {
	proxShifted(conjugateProxOf, l.Theta, l.C, dst, v, step)
}

func (l Linear) conjugateValue(y []float64, slack float64) float64 {
	return valueShifted(conjugateValueOf, l.Theta, l.C, y, slack)
}

// proxShifted sets dst = shift + prox(v − shift), where prox is op's or its
// conjugate's.
func proxShifted(prox func(Operator, []float64, []float64, float64), op Operator, shift, dst, v []float64, step float64) {
	mustMatch(dst, v)
	w, buf := borrow(2 * len(v))
	defer buf.release()
	before, after := w[:len(v)], w[len(v):]
	subtract(before, v, 1, shift)
	prox(op, after, before, step)
	for i, u := range after {
		if u == before[i] && u != 0 {
			dst[i] = v[i] // unmoved: spare it the rounding of the round trip
		} else {
			dst[i] = u + entry(shift, i, 0)
		}
	}
}

// valueShifted returns value(x − shift), where value is op's or its conjugate's.
func valueShifted(value func(Operator, []float64, float64) float64, op Operator, shift, x []float64, slack float64) float64 {
	w, buf := borrow(len(x))
	defer buf.release()
	subtract(w, x, 1, shift)
	return value(op, w, slack+4*vec.Epsilon*kernels.MaxAbs(shift))
}
