// Package vec holds small slice operations, and recycles work arrays.
package vec

import (
	"math"
	"slices"

	"github.com/mgvi/mgvi/kernels"
)

// Fill sets every entry of v to value, and returns v.
func Fill(v []float64, value float64) []float64 {
	for i := range v {
		v[i] = value
	}
	return v
}

// At returns v[i], or the fallback for a nil v.
func At(v []float64, i int, fallback float64) float64 {
	if v == nil {
		return fallback
	}
	return v[i]
}

// Gather returns v at the given places, or nil for a nil v.
func Gather(v []float64, places []int) []float64 {
	if v == nil {
		return nil
	}
	return GatherTo(make([]float64, len(places)), v, places)
}

// GatherTo stores v at the given places in dst, and returns dst.
func GatherTo[T any](dst, v []T, places []int) []T {
	for k, j := range places {
		dst[k] = v[j]
	}
	return dst
}

// Sequence returns from, from + 1, …, to − 1.
func Sequence(from, to int) []int {
	all := make([]int, to-from)
	for k := range all {
		all[k] = from + k
	}
	return all
}

// Scatter sets dst to values at the given places, and to zero elsewhere.
func Scatter(dst []float64, places []int, values []float64) {
	clear(dst)
	for k, j := range places {
		dst[j] = values[k]
	}
}

// Support lists the non-zero entries of a vector. It reuses its storage.
type Support struct {
	Places []int
	Values []float64
}

// Of makes s the support of x. It passes quickly over runs of zeros, and has no
// branch for each entry elsewhere.
func (s *Support) Of(x []float64) {
	const run = 8
	places := slices.Grow(s.Places[:0], min(len(x), 256)+run)
	for from := 0; from < len(x); from += run {
		v := x[from:min(from+run, len(x))]
		if len(v) == run && (or(v[:4])|or(v[4:8]))<<1 == 0 {
			continue
		}
		count := len(places)
		places = slices.Grow(places, run)[:count+run]
		for k, value := range v {
			places[count] = from + k
			count += OneIf(math.Float64bits(value)<<1 != 0)
		}
		places = places[:count]
	}
	s.Places, s.Values = places, GatherTo(Resize(&s.Values, len(places)), x, places)
}

// or joins the bits of four numbers.
func or(v []float64) uint64 {
	return math.Float64bits(v[0]) | math.Float64bits(v[1]) | math.Float64bits(v[2]) | math.Float64bits(v[3])
}

// OrZeros returns a copy of n entries of a vector that may be nil.
func OrZeros(v []float64, n int) []float64 { return append(make([]float64, 0, n), v...)[:n] }

// Norm returns ‖v‖₂, for a v whose squares are safe.
func Norm(v []float64) float64 { return math.Sqrt(kernels.Dot(v, v)) }

// Negate changes the sign of every entry.
func Negate(v []float64) { kernels.Combine(v, -1, v, 0, v) }

// Square returns v².
func Square(v float64) float64 { return v * v }

// OneIf turns a condition into 1 or 0, which compiles to no branch.
func OneIf(condition bool) int {
	if condition {
		return 1
	}
	return 0
}

// Block is a dense row-major matrix. Packed columns of A are its rows.
type Block = kernels.Matrix[float64]

// NewBlock returns a block of zeros.
func NewBlock(rows, cols int) Block {
	return Block{Rows: rows, Cols: cols, Stride: cols, Data: make([]float64, rows*cols)}
}

// Row returns row i of a.
func Row[T kernels.Float](a kernels.Matrix[T], i int) []T {
	if a.Cols == 0 {
		return nil
	}
	return a.Data[i*a.Stride:][:a.Cols]
}

// Window returns the view of rows [top, bottom) and columns [left, right).
func Window[T kernels.Float](a kernels.Matrix[T], top, bottom, left, right int) kernels.Matrix[T] {
	w := kernels.Matrix[T]{Rows: bottom - top, Cols: right - left, Stride: a.Stride}
	if w.Rows > 0 && w.Cols > 0 {
		w.Data = a.Data[top*a.Stride+left : (bottom-1)*a.Stride+right]
	}
	return w
}

// Allocate gives each vector n zeros.
func Allocate(n int, vectors ...*[]float64) {
	all := make([]float64, n*len(vectors))
	for i, v := range vectors {
		*v = all[i*n : (i+1)*n : (i+1)*n]
	}
}

// Transpose stores in dst the transpose of a matrix of so many rows, without gaps, and returns dst.
func Transpose(dst, a []float64, rows int) []float64 {
	for i, cols := 0, len(a)/max(rows, 1); i < rows; i++ {
		for j, v := range a[i*cols:][:cols] {
			dst[j*rows+i] = v
		}
	}
	return dst
}

// Multiply stores x∘y in dst, and returns dst.
func Multiply(dst, x, y []float64) []float64 {
	x, y = x[:len(dst)], y[:len(dst)]
	i := 0
	for ; i+4 <= len(dst); i += 4 {
		d, a, b := dst[i:i+4:i+4], x[i:i+4:i+4], y[i:i+4:i+4]
		d[0], d[1], d[2], d[3] = a[0]*b[0], a[1]*b[1], a[2]*b[2], a[3]*b[3]
	}
	for ; i < len(dst); i++ {
		dst[i] = x[i] * y[i]
	}
	return dst
}
