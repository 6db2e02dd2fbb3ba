// Package layers switches parts of the automatic method off, so that tests
// and benchmarks can show what each contributes. The switches travel in a
// context, which keeps them out of the public API.
package layers

import "context"

// Layer is a set of layers.
type Layer uint

// The layers of the automatic method.
const (
	Scaling      Layer = 1 << iota // a step size for each coordinate
	WorkingSet                     // iterating on the columns that matter
	Sampling                       // a tall matrix's first working set, from some of its rows
	Gram                           // the working set's AᵀA in place of its columns
	Momentum                       // extrapolation, where F is a gradient
	Restarts                       // averaging with restarts, where it is not
	Balancing                      // the ratio of primal to dual steps
	SupportSolve                   // the linear system of the final active set
	Newton                         // interior-point steps on a sparse factorization
	OnePass                        // one Ax and one Aᵀy a step, on a saddle problem
	Continuation                   // basis pursuit and denoising through the lasso
	Screening                      // bounds in place of most of a pass over A
	Narrowing                      // 16-bit copies of columns, for those bounds and for a rough Gram matrix
)

type key struct{}

// Without returns a context in which the given layers are off.
func Without(ctx context.Context, off Layer) context.Context {
	already, _ := ctx.Value(key{}).(Layer)
	return context.WithValue(ctx, key{}, already|off)
}

// On reports whether the layer is in use.
func On(ctx context.Context, layer Layer) bool {
	off, _ := ctx.Value(key{}).(Layer)
	return off&layer == 0
}
