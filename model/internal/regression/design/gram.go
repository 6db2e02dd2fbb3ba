package design

import (
	"github.com/mgvi/mgvi/internal/base/vec"
	"github.com/mgvi/mgvi/kernels"
)

// Gram is ÃᵀÃ + diag(ridge) on a set of columns that changes little at a time.
type Gram struct {
	Square

	d      *Design
	packed vec.Block // the members' columns, while they take little room
	band   []float64
}

// NewGram returns the Gram matrix of no columns. The ridge may be nil.
func NewGram(d *Design, ridge []float64) *Gram { return &Gram{Square: Square{ridge: ridge}, d: d} }

// Release recycles the arrays, and leaves the Gram matrix of no columns.
func (g *Gram) Release() {
	vec.Recycle(g.G.Data)
	vec.Recycle(g.packed.Data)
	vec.Recycle(g.band)
	*g = *NewGram(g.d, g.ridge)
}

// smallCopy is a number of entries that may be copied whatever the size of A.
const smallCopy = 1 << 21

// GramFits reports whether the Gram matrix of so many columns is in
// proportion: not much larger than the columns themselves, and small beside A.
func (d *Design) GramFits(size int) bool {
	s := d.A.Storage()
	if !s.Explicit {
		return size <= probedSingly || d.meter != nil && size <= 1024 && size*d.Rows <= fetchLimit
	}
	return size <= max(3*d.Rows, 1024) && int64(size)*int64(size) <= max(smallCopy, s.Entries/8)
}

// Packs reports whether a Gram matrix of so many dense columns keeps a copy of them.
func (d *Design) Packs(size int) bool {
	s := d.A.Storage()
	return !s.Explicit || d.Rows < 4096 && int64(size)*int64(d.Rows) <= max(smallCopy, s.Entries/8)
}

// Set makes members the columns. Those that were there before must come first,
// in their old order.
func (g *Gram) Set(members []int) {
	kept := g.retain(members)
	old, size := len(kept), len(members)
	retainLines(&g.packed, kept)
	switch s := g.d.A.Storage(); {
	case old == size:
	case s.Sparse:
		g.extendByProducts(old)
	case g.packed.Rows == old && g.d.Packs(size):
		g.extendPacked(old)
	default:
		vec.Recycle(g.packed.Data)
		g.packed = vec.Block{}
		g.extendInBands(old)
	}
	g.complete(old)
}

func (g *Gram) extendPacked(old int) {
	size, rows := len(g.Members), g.d.Rows
	g.packed = vec.Block{Rows: size, Cols: rows, Stride: rows, Data: vec.Grow(g.packed.Data[:old*rows], size*rows)}
	fresh := g.Members[old:]
	g.d.pack(vec.Window(g.packed, old, size, 0, rows), 0, fresh, vec.Gather(g.d.Mean, fresh))
	accumulate(g.G, 1, old, g.packed)
}

// extendInBands packs a few rows at a time, so that a tall A is never copied.
func (g *Gram) extendInBands(old int) {
	size, mean := len(g.Members), vec.Gather(g.d.Mean, g.Members)
	height := bandHeight(size)
	g.band = vec.Grow(g.band[:0], size*height)
	for first := 0; first < g.d.Rows; first += height {
		rows := min(height, g.d.Rows-first)
		band := vec.Block{Rows: size, Cols: rows, Stride: rows, Data: g.band[:size*rows]}
		g.d.pack(band, first, g.Members, mean)
		accumulate(g.G, 1, old, band)
	}
}

func (g *Gram) extendByProducts(old int) {
	sub := g.d.Select(g.Members)
	unit, column := make([]float64, sub.Cols), make([]float64, sub.Rows)
	for k := old; k < sub.Cols; k++ {
		unit[k] = 1
		sub.Normal(vec.Row(g.G, k), column, unit, nil)
		unit[k] = 0
	}
}

// Packed reports whether the members' columns are at hand, as Apply needs.
func (g *Gram) Packed() bool { return g.packed.Rows > 0 }

// Apply stores Ãz in a run of u for each output, where z holds the coefficients of each member together.
func (g *Gram) Apply(u, z []float64) {
	var support vec.Support
	outputs := len(u) / g.d.Rows
	if outputs > 1 {
		z = vec.Transpose(make([]float64, len(z)), z, len(g.Members))
	}
	for k := range outputs {
		support.Of(z[k*len(g.Members):][:len(g.Members)])
		kernels.CombineRows(u[k*g.d.Rows:][:g.d.Rows], g.packed, support.Places, support.Values)
	}
}
