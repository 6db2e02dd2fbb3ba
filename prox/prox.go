// Package prox is a catalogue of closed convex functions θ and their proximal
// operators, with rules that build new functions from old.
//
// A convex set stands for its indicator function, which is 0 on the set and
// +Inf off it; its proximal operator is the Euclidean projection.
//
// The operators are plain values that are safe for concurrent use. They keep,
// and never write to, the slices in their fields. Prox and Value trust those
// fields and may panic on a wrong length, so call [Validate] first; the solvers
// do. A NaN in the input gives a NaN in the output.
package prox

import (
	"errors"
	"math"
)

// An Operator is a closed convex function θ, known by its proximal operator.
type Operator interface {
	// Prox sets dst to the u that minimises step·θ(u) + ½‖u − v‖², for
	// step > 0. It neither keeps the slices nor writes to v. An implementation
	// may assume that dst and v have one length and do not overlap; the
	// operators of this package also accept the same slice for both.
	Prox(dst, v []float64, step float64)
}

// A Valuer can evaluate θ. Every operator of this package is one.
type Valuer interface {
	// Value returns θ(x). It is +Inf if x is outside the domain by more than
	// rounding error, and NaN if x holds a NaN or if the value is unknown, as
	// it is for a rule applied to an operator that is not a Valuer.
	Value(x []float64) float64
}

// A Validator can check its parameters. Every operator of this package is one.
type Validator interface {
	// Validate returns an error unless the parameters describe a closed convex
	// function, finite somewhere, of vectors of length n.
	Validate(n int) error
}

// Fused is implemented by operators that take a forward step and the proximal
// step in one pass over memory. Solvers use it when it is there.
type Fused interface {
	// Predict sets dst to the prox, with the given step, of x − step·f, and
	// returns ‖x − dst‖². dst overlaps neither x nor f.
	Predict(dst, x, f []float64, step float64) (distance2 float64)
	// Residual returns ‖x − prox(x − f)‖∞, with step 1.
	Residual(x, f []float64) float64
}

// Validate checks op's parameters for vectors of length n. A nil op is an
// error, and one that is not a [Validator] passes.
func Validate(op Operator, n int) error {
	if isNil(op) {
		return errors.New("prox: the operator is nil")
	}
	if n < 0 {
		return errors.New("prox: the length is negative")
	}
	if v, ok := op.(Validator); ok {
		return v.Validate(n)
	}
	return nil
}

// restricted is implemented by functions that are +Inf somewhere.
type restricted interface {
	// valueNear is Value for an x whose entries may be off by slack. Undoing a
	// translation leaves an error that is not relative to x.
	valueNear(x []float64, slack float64) float64
}

// valueOf returns op's value at x, whose entries may be off by slack.
func valueOf(op Operator, x []float64, slack float64) float64 {
	if op, ok := op.(restricted); ok && slack > 0 {
		return op.valueNear(x, slack)
	}
	if op, ok := op.(Valuer); ok {
		return op.Value(x)
	}
	return math.NaN()
}

// proxOf calls op.Prox, through a copy if dst is v: op may be a user's.
func proxOf(op Operator, dst, v []float64, step float64) {
	mustMatch(dst, v)
	if len(v) > 0 && &dst[0] == &v[0] {
		w, buf := borrow(len(v))
		defer buf.release()
		copy(w, v)
		v = w
	}
	op.Prox(dst, v, step)
}
