package linop

import (
	"math"
	"slices"

	"github.com/mgvi/mgvi/kernels"
)

// resize makes *buf n elements long, with unspecified contents, and returns it.
func resize[T any](buf *[]T, n int) []T {
	*buf = slices.Grow((*buf)[:0], n)[:n]
	return *buf
}

// cut returns v[lo:hi], or nil for a nil v.
func cut(v []float64, lo, hi int) []float64 {
	if v == nil {
		return nil
	}
	return v[lo:hi]
}

// at returns v[i], or the fallback for a nil v.
func at(v []float64, i int, fallback float64) float64 {
	if v == nil {
		return fallback
	}
	return v[i]
}

// pick returns the elements of v at the given indices, or nil for a nil v.
func pick(v []float64, indices []int) []float64 {
	if v == nil {
		return nil
	}
	return gather(make([]float64, len(indices)), v, indices)
}

func gather(dst, v []float64, indices []int) []float64 {
	for k, j := range indices {
		dst[k] = v[j]
	}
	return dst
}

// scatter makes dst the vector with the given elements, of which repeats add up.
func scatter(dst []float64, indices []int, v []float64) []float64 {
	clear(dst)
	for k, j := range indices {
		dst[j] += v[k]
	}
	return dst
}

func fill(v []float64, value float64) []float64 {
	for i := range v {
		v[i] = value
	}
	return v
}

func repeat(value float64, n int) []float64 { return fill(make([]float64, n), value) }

// sequence returns lo, lo+1, …, hi−1.
func sequence(lo, hi int) []int {
	s := make([]int, hi-lo)
	for i := range s {
		s[i] = lo + i
	}
	return s
}

func isFinite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }

func newPanel(rows, cols int) kernels.Matrix[float64] {
	return kernels.Matrix[float64]{Rows: rows, Cols: cols, Stride: cols, Data: make([]float64, rows*cols)}
}

func asColumn(v []float64) kernels.Matrix[float64] {
	return kernels.Matrix[float64]{Rows: len(v), Cols: 1, Stride: 1, Data: v}
}

func rowOf[T kernels.Float](a kernels.Matrix[T], i int) []T {
	if a.Cols == 0 {
		return nil
	}
	return a.Data[i*a.Stride:][:a.Cols]
}

// window returns the view of rows [top, bottom) and columns [left, right).
func window[T kernels.Float](a kernels.Matrix[T], top, bottom, left, right int) kernels.Matrix[T] {
	w := kernels.Matrix[T]{Rows: bottom - top, Cols: right - left, Stride: a.Stride}
	if w.Rows > 0 && w.Cols > 0 {
		w.Data = a.Data[top*a.Stride+left : (bottom-1)*a.Stride+right]
	}
	return w
}
