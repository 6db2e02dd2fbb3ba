package prox

import (
	"fmt"
	"iter"

	"github.com/mgvi/mgvi/kernels"
)

// Sum is θ(x) = Σ θₖ(xₖ), where x is the blocks xₖ end to end.
type Sum struct{ Blocks []Block }

// A Block is one term of a [Sum].
type Block struct {
	Size  int // how many coordinates it takes
	Theta Operator
}

// span is where a block lies in x.
type span struct{ from, to int }

func (s span) of(x []float64) []float64 { return x[s.from:s.to:s.to] }

// terms yields each block's function and its place in a vector of length n.
func (s Sum) terms(n int) iter.Seq2[Operator, span] {
	return func(yield func(Operator, span) bool) {
		var at span
		for _, b := range s.Blocks {
			at = span{at.to, at.to + b.Size}
			if !yield(b.Theta, at) {
				return
			}
		}
		if at.to != n {
			panic("prox: length mismatch")
		}
	}
}

// Prox implements [Operator].
func (s Sum) Prox(dst, v []float64, step float64) {
	mustMatch(dst, v)
	for theta, at := range s.terms(len(v)) {
		proxOf(theta, at.of(dst), at.of(v), step)
	}
}

// Value implements [Valuer].
func (s Sum) Value(x []float64) float64 { return s.valueNear(x, 0) }

func (s Sum) valueNear(x []float64, slack float64) (sum float64) {
	for theta, at := range s.terms(len(x)) {
		sum += valueOf(theta, at.of(x), slack)
	}
	return sum
}

// Validate implements [Validator].
func (s Sum) Validate(n int) error {
	left := n
	for k, b := range s.Blocks {
		if b.Size < 0 || b.Size > left {
			return invalid("Sum", fmt.Errorf("length Blocks[%d].Size is %d, but %d of the %d coordinates are left", k, b.Size, left, n))
		}
		if err := Validate(b.Theta, b.Size); err != nil {
			return invalid("Sum", fmt.Errorf("in Blocks[%d].Theta: %w", k, err))
		}
		left -= b.Size
	}
	return invalid("Sum", require(left == 0, "the sizes of Blocks add up to %d, want %d", n-left, n))
}

// Predict implements [Fused], in one pass for the blocks that do.
func (s Sum) Predict(dst, x, f []float64, step float64) (distance2 float64) {
	mustMatch(dst, x)
	mustMatch(f, x)
	for theta, at := range s.terms(len(x)) {
		distance2 += predictOf(theta, at.of(dst), at.of(x), at.of(f), step)
	}
	return distance2
}

// Residual implements [Fused], in one pass for the blocks that do.
func (s Sum) Residual(x, f []float64) (largest float64) {
	mustMatch(f, x)
	for theta, at := range s.terms(len(x)) {
		largest = max(largest, residualOf(theta, at.of(x), at.of(f)))
	}
	return largest
}

func (s Sum) conjugateProx(dst, v []float64, step float64) {
	for theta, at := range s.terms(len(v)) {
		conjugateProxOf(theta, at.of(dst), at.of(v), step)
	}
}

func (s Sum) conjugateValue(y []float64, slack float64) (sum float64) {
	for theta, at := range s.terms(len(y)) {
		sum += conjugateValueOf(theta, at.of(y), slack)
	}
	return sum
}

// predictOf is Fused.Predict for any operator.
func predictOf(op Operator, dst, x, f []float64, step float64) float64 {
	if op, ok := op.(Fused); ok {
		return op.Predict(dst, x, f, step)
	}
	w, buf := borrow(len(x))
	defer buf.release()
	kernels.Update(w, x, step, f)
	op.Prox(dst, w, step)
	kernels.Update(w, x, 1, dst)
	return kernels.Dot(w, w)
}

// residualOf is Fused.Residual for any operator.
func residualOf(op Operator, x, f []float64) float64 {
	if op, ok := op.(Fused); ok {
		return op.Residual(x, f)
	}
	w, buf := borrow(2 * len(x))
	defer buf.release()
	v, u := w[:len(x)], w[len(x):]
	kernels.Update(v, x, 1, f)
	op.Prox(u, v, 1)
	return kernels.MaxAbsDiff(x, u)
}
