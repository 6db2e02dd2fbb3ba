package design

import (
	"context"
	"slices"

	"github.com/mgvi/mgvi/internal/algebra/matrix"
	"github.com/mgvi/mgvi/internal/base/ranks"
	"github.com/mgvi/mgvi/internal/base/vec"
	"github.com/mgvi/mgvi/linop"
)

// Shelf keeps the columns of a dense design that a working set uses, so that each
// is read out of A once. The zero Shelf is empty.
type Shelf struct {
	Roomy bool // small matrices may be copied whole, as doing without would be several times slower

	cols []int
	data []float64
}

// Release recycles the array, and leaves the shelf empty.
func (s *Shelf) Release() {
	vec.Recycle(s.data)
	s.cols, s.data = nil, nil
}

// Subset is Map.Subset for products and Hessians alone. It voids the last one.
func (s *Shelf) Subset(ctx context.Context, m Map, entries []int) *Subset {
	cols, storage := m.Columns(entries), m.A.Storage()
	if len(cols) == 0 || !storage.Explicit || storage.Sparse || int64(len(cols))*int64(m.Rows) > max(int64(smallCopy*(1+3*vec.OneIf(s.Roomy))), storage.Entries/2) {
		return m.Subset(entries)
	}
	s.stock(m.Design, cols)
	packed := vec.Block{Rows: len(cols), Cols: m.Rows, Stride: m.Rows, Data: s.data}
	dense, _ := linop.NewDense(m.Rows, len(cols), linop.ColMajor, 0, s.data) // the sizes agree
	a, _ := matrix.Open(ctx, dense, ranks.Group{})
	d := &Design{A: a, Rows: m.Rows, Cols: len(cols), Norm2: vec.Gather(m.Norm2, s.cols), total: m.total, weighted: m.weighted, packed: packed}
	sub := m.subsetOn(d, s.cols, entries)
	sub.shelf = s.cols
	return sub
}

// InPlace is Shelf.Subset without a copy, or nil if products would then cost more.
func (m Map) InPlace(entries []int) *Subset {
	cols := m.Columns(entries)
	if len(cols) == 0 || m.Outputs > 1 {
		return nil
	}
	a := m.A.SelectInPlace(cols)
	if a == nil {
		return nil
	}
	d := &Design{A: a, Rows: m.Rows, Cols: len(cols), Mean: vec.Gather(m.Mean, cols), Norm2: vec.Gather(m.Norm2, cols), root: m.root, total: m.total, weighted: m.weighted}
	d.classify()
	return m.subsetOn(d, cols, entries)
}

// Samples reports whether a Hessian can be taken from some of the subset's rows.
func (s *Subset) Samples() bool { return s.Map.A.RowPacker() != nil }

// Shelved reports whether the subset's columns are on a shelf.
func (s *Subset) Shelved() bool { return s.Map.packed.Rows > 0 }

// Lines is some columns of a design, as rows of a block.
type Lines struct {
	vec.Block
	Names  []int     // the columns; nil if there are none
	Places []int     // their rows in the block; nil means all, in order
	Means  []float64 // still to be taken from each; nil means zeros
}

// Lines returns the columns, if they are on a shelf in the given order.
func (s *Subset) Lines(cols []int) Lines {
	if !s.Shelved() || !slices.Equal(s.shelf, cols) {
		return Lines{}
	}
	return Lines{Block: s.Map.packed, Names: cols}
}

// LinesInPlace returns some columns where they lie in A, if a mean is all that they lack.
func (m Map) LinesInPlace(cols []int) Lines {
	all := m.A.Lines()
	if all.Rows == 0 || m.A.Storage().ByRows || m.Outputs > 1 || m.root != nil || len(cols) == 0 {
		return Lines{}
	}
	if m.delicate != nil || m.Mean != nil && m.dead != nil { // the rounding of their means would be all that is left
		return Lines{}
	}
	return Lines{Block: all, Names: cols, Places: cols, Means: vec.Gather(m.Mean, cols)}
}

// stock makes the shelf hold just the given columns: those that it had first, in their old order.
func (s *Shelf) stock(d *Design, cols []int) {
	missing := make(map[int]bool, len(cols))
	for _, j := range cols {
		missing[j] = true
	}
	kept := s.cols[:0]
	for k, j := range s.cols {
		if missing[j] && len(kept) < k {
			copy(s.data[len(kept)*d.Rows:][:d.Rows], s.data[k*d.Rows:])
		}
		if missing[j] {
			kept = append(kept, j)
			delete(missing, j)
		}
	}
	s.cols = kept
	old := len(s.cols)
	for _, j := range cols {
		if missing[j] {
			s.cols = append(s.cols, j)
		}
	}
	if s.data = vec.Grow(s.data[:old*d.Rows], len(cols)*d.Rows); old < len(cols) {
		fresh := s.cols[old:]
		d.pack(vec.Block{Rows: len(fresh), Cols: d.Rows, Stride: d.Rows, Data: s.data[old*d.Rows:]}, 0, fresh, vec.Gather(d.Mean, fresh))
	}
}
