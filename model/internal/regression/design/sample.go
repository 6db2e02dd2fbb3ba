package design

import (
	"github.com/mgvi/mgvi/internal/base/vec"
)

// Tall reports whether A is dense, with so many rows that a few of them tell
// which columns matter for far less than a Gram matrix costs.
func (d *Design) Tall() bool {
	s := d.A.Storage()
	return s.Explicit && !s.Sparse && d.Cols >= 96 && d.Rows >= max(4096, 12*d.Cols)
}

// Sample is SampleOf for all the columns and Y.
func (d *Design) Sample() (columns vec.Block, y []float64) {
	columns, targets := d.SampleOf(vec.Sequence(0, d.Cols), d.Y)
	return columns, targets.Data
}

// SampleOf returns at most a twelfth of the rows of some columns of a tall Ã, and those of
// each run of y. They come in bands from all over A. The columns are for [vec.Recycle].
func (d *Design) SampleOf(cols []int, y []float64) (columns, targets vec.Block) {
	const bands = 8
	height, mean := min(d.Rows/12, 3*d.Cols)/bands, vec.Gather(d.Mean, cols)
	rows := bands * height
	columns = vec.Block{Rows: len(cols), Cols: rows, Stride: rows, Data: vec.Borrow(len(cols) * rows)}
	targets = vec.NewBlock(len(y)/d.Rows, rows)
	for b := range bands {
		first := b * (d.Rows / bands)
		d.pack(vec.Window(columns, 0, len(cols), b*height, (b+1)*height), first, cols, mean)
		for k := range targets.Rows {
			copy(vec.Row(targets, k)[b*height:], y[k*d.Rows+first:][:height])
		}
	}
	return columns, targets
}
