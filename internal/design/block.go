package design

import "github.com/mgvi/mgvi/kernels"

// Block is a dense row-major matrix. Packed columns of A are its rows.
type Block = kernels.Matrix[float64]

// NewBlock returns a block of zeros.
func NewBlock(rows, cols int) Block {
	return Block{Rows: rows, Cols: cols, Stride: cols, Data: make([]float64, rows*cols)}
}

// Row returns row i of b.
func Row(b Block, i int) []float64 { return b.Data[i*b.Stride:][:b.Cols] }

// rowsOf returns the view b[from:to, :cols].
func rowsOf(b Block, from, to, cols int) Block {
	return Block{Rows: to - from, Cols: cols, Stride: b.Stride, Data: b.Data[from*b.Stride:]}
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

// Of makes s the support of x.
func (s *Support) Of(x []float64) {
	if cap(s.Places) < len(x) && len(x) <= 1<<12 {
		s.Places, s.Values = make([]int, 0, len(x)), make([]float64, 0, len(x))
	}
	s.Places, s.Values = s.Places[:0], s.Values[:0]
	for j, v := range x {
		if v != 0 {
			s.Places, s.Values = append(s.Places, j), append(s.Values, v)
		}
	}
}
