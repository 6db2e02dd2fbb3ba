package suite

import (
	"gonum.org/v1/gonum/floats"

	"github.com/mgvi/mgvi/linop"
)

// Matrix is a matrix as plain arrays, by columns: dense, or else in compressed
// sparse form, where column j has Values[k] in row Index[k] for
// Start[j] ≤ k < Start[j+1].
type Matrix struct {
	Rows, Cols   int
	Values       []float64
	Start, Index []int32 // nil if dense
}

// Sparse reports whether zeros are left out.
func (a Matrix) Sparse() bool { return a.Start != nil }

// Bytes returns the size of the arrays.
func (a Matrix) Bytes() int64 {
	return 8*int64(len(a.Values)) + 4*int64(len(a.Start)+len(a.Index))
}

// Times returns Ax, by plain loops that owe nothing to the library.
func (a Matrix) Times(x []float64) []float64 {
	ax := make([]float64, a.Rows)
	for j, xj := range x {
		if xj != 0 {
			a.column(j, func(i int, v float64) { ax[i] += v * xj })
		}
	}
	return ax
}

// TransTimes returns Aᵀy, likewise.
func (a Matrix) TransTimes(y []float64) []float64 {
	aty := make([]float64, a.Cols)
	for j := range aty {
		if a.Sparse() {
			a.column(j, func(i int, v float64) { aty[j] += v * y[i] })
		} else {
			aty[j] = floats.Dot(a.Values[j*a.Rows:(j+1)*a.Rows], y)
		}
	}
	return aty
}

func (a Matrix) column(j int, visit func(i int, v float64)) {
	if a.Sparse() {
		for k := a.Start[j]; k < a.Start[j+1]; k++ {
			visit(int(a.Index[k]), a.Values[k])
		}
		return
	}
	for i, v := range a.Values[j*a.Rows : (j+1)*a.Rows] {
		visit(i, v)
	}
}

// Transpose returns a copy of Aᵀ, whose arrays are those of A by rows.
func (a Matrix) Transpose() Matrix {
	t := Matrix{Rows: a.Cols, Cols: a.Rows, Values: make([]float64, len(a.Values))}
	if !a.Sparse() {
		for j := range a.Cols {
			a.column(j, func(i int, v float64) { t.Values[i*t.Rows+j] = v })
		}
		return t
	}
	t.Start, t.Index = make([]int32, t.Cols+1), make([]int32, len(a.Index))
	for _, i := range a.Index {
		t.Start[i+1]++
	}
	next := make([]int32, t.Cols)
	for i := range next {
		next[i] = t.Start[i]
		t.Start[i+1] += t.Start[i]
	}
	for j := range a.Cols {
		a.column(j, func(i int, v float64) {
			t.Index[next[i]], t.Values[next[i]] = int32(j), v
			next[i]++
		})
	}
	return t
}

// Stored is a matrix laid out in one order, as a user would hold it.
type Stored struct {
	arrays Matrix // of A, or of Aᵀ for row order
	order  linop.Order
}

// In returns the matrix in the given order, which for rows takes a copy.
func (a Matrix) In(order linop.Order) Stored {
	if order == linop.RowMajor {
		a = a.Transpose()
	}
	return Stored{a, order}
}

// Operator wraps the arrays in place. It checks sparse indices, and so belongs
// inside a timing that includes all set-up.
func (s Stored) Operator() (linop.Operator, error) {
	a, byRows := s.arrays, s.order == linop.RowMajor
	switch {
	case a.Sparse() && byRows:
		return linop.NewCSR(a.Cols, a.Rows, a.Start, a.Index, a.Values)
	case a.Sparse():
		return linop.NewCSC(a.Rows, a.Cols, a.Start, a.Index, a.Values)
	case byRows:
		return linop.NewDense(a.Cols, a.Rows, s.order, 0, a.Values)
	}
	return linop.NewDense(a.Rows, a.Cols, s.order, 0, a.Values)
}
