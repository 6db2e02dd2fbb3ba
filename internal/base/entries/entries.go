// Package entries is what the models may do with a matrix beyond multiplying
// by it. Package linop implements it without exporting it.
package entries

import "github.com/mgvi/mgvi/kernels"

// Storage tells how a matrix is kept, so that a solver can weigh its options.
type Storage struct {
	Explicit bool  // the entries can be read: no part is matrix-free
	Sparse   bool  // zeros are not stored
	ByRows   bool  // the entries of a row lie together
	Entries  int64 // stored entries; rows × cols if dense or unknown
}

// Plan is the operator that linop.From makes of a *linop.Plan. Its methods are
// described where they are implemented.
type Plan interface {
	Dims() (rows, cols int)
	Apply(dst, x []float64)
	ApplyTrans(dst, y []float64)
	ApplyBoth(ax, aty, x, y []float64)
	Normal(dst, r, x, b []float64)
	ApplyMany(dst, x kernels.Matrix[float64])
	ApplyTransMany(dst, y kernels.Matrix[float64])
	Relay(ax, aty, x, y []float64, respond func(from, to int))
	RelayTrans(ax, aty, x, y []float64, respond func(from, to int))

	Storage() Storage
	Lines() kernels.Matrix[float64]
	Validate() error
	ApplyColumns(dst []float64, cols []int, coef []float64)
	Pack(dst kernels.Matrix[float64], firstRow int, cols []int, shift []float64)
	RowPacker() func(dst kernels.Matrix[float64], rows, cols []int, shift []float64)
	Select(cols []int) Plan
	SelectInPlace(cols []int) Plan
	Each(visit func(i, j int, v float64))

	// These need explicit entries.
	Moments(mean, spread, dot, y, weights []float64)
	AbsSums(rowOut, colOut, rowScale, colScale []float64)
	AbsMaxes(rowOut, colOut, rowScale, colScale []float64)
}
