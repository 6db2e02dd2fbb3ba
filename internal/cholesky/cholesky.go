// Package cholesky keeps the factor of a Gram matrix whose columns come and go.
package cholesky

import (
	"math"

	"github.com/mgvi/mgvi/kernels"
)

// ridge is the share of each diagonal entry that is added to it. It lets
// dependent columns in: a solve then gives a long step along the null space.
const ridge = 1e-13

// Factor is an upper triangular R with RᵀR ≈ G. It is stored by rows, so that
// every operation is a run of vector kernels. The zero Factor is empty.
type Factor struct {
	size, stride int
	r            []float64
	inverse      []float64 // of the diagonal
	spike        []float64
}

// Size returns the number of columns.
func (f *Factor) Size() int { return f.size }

// Truncate keeps the first size columns.
func (f *Factor) Truncate(size int) { f.size = size }

// right returns row i to the right of the diagonal.
func (f *Factor) right(i int) []float64 { return f.r[i*f.stride+i+1 : i*f.stride+f.size] }

// Reserve makes room for size columns.
func (f *Factor) Reserve(size int) {
	if size <= f.stride {
		return
	}
	stride := (size+size/4)&^7 + 8 | 8 // an odd number of cache lines spreads a column over the sets
	r := make([]float64, stride*(stride+2))
	for i := range f.size {
		copy(r[i*stride+i:], f.r[i*f.stride+i:i*f.stride+f.size])
	}
	inverse := r[stride*stride:][:stride]
	copy(inverse, f.inverse)
	f.r, f.inverse, f.spike, f.stride = r, inverse, r[stride*(stride+1):], stride
}

// Append adds a column, given its products with the present ones, which it
// overwrites, and with itself, which must be positive.
func (f *Factor) Append(products []float64, diagonal float64) {
	f.Reserve(f.size + 1)
	f.SolveLower(products)
	for i, z := range products {
		f.r[i*f.stride+f.size] = z
	}
	pivot := math.Sqrt(max(diagonal-kernels.Dot(products, products), 0) + ridge*diagonal)
	f.r[f.size*f.stride+f.size], f.inverse[f.size] = pivot, 1/pivot
	f.size++
}

// Delete removes column k. Its row is rotated into those below.
func (f *Factor) Delete(k int) {
	spike := f.spike[:copy(f.spike, f.right(k))]
	for i := range k {
		row := f.r[i*f.stride : i*f.stride+f.size]
		copy(row[k:], row[k+1:])
	}
	for i := k + 1; i < f.size; i++ {
		row := f.r[i*f.stride+i : i*f.stride+f.size]
		moved := f.r[(i-1)*(f.stride+1):][:len(row)]
		pivot := math.Sqrt(row[0]*row[0] + spike[0]*spike[0])
		cos, sin := row[0]/pivot, spike[0]/pivot
		kernels.Combine(moved, cos, row, sin, spike)
		kernels.Combine(spike, cos, spike, -sin, row)
		f.inverse[i-1] = 1 / pivot
		spike = spike[1:]
	}
	f.size--
}

// SolveLower replaces v by R⁻ᵀv.
func (f *Factor) SolveLower(v []float64) {
	for i := range f.size {
		v[i] *= f.inverse[i]
		rest := v[i+1 : f.size]
		kernels.Update(rest, rest, v[i], f.right(i))
	}
}

// SolveUpper replaces v by R⁻¹v.
func (f *Factor) SolveUpper(v []float64) {
	for i := f.size - 1; i >= 0; i-- {
		v[i] = (v[i] - kernels.Dot(f.right(i), v[i+1:f.size])) * f.inverse[i]
	}
}
