package design

import (
	"gonum.org/v1/gonum/floats"

	"github.com/mgvi/mgvi/internal/base/vec"
	"github.com/mgvi/mgvi/kernels"
	"github.com/mgvi/mgvi/model/internal/regression/narrow"
)

// Stock multiplies by a few columns of a dense design at the cost of their share. It
// reads them in place where they lie in order, and else keeps the copies that it makes.
type Stock struct {
	d       *Design
	lines   vec.Block
	inPlace bool
	cols    []int   // that have been copied
	line    []int32 // of each column among those, counted from 1
	places  []int
	all     *narrow.Lines // nil until a Screen asks for it
}

// NewStock returns the stock of a design, or nil unless that is dense, in one process,
// and without delicate columns, whose norms are not those of their rounded differences.
func NewStock(d *Design) *Stock {
	switch storage, lines := d.A.Storage(), d.A.Lines(); {
	case !storage.Explicit || storage.Sparse || !d.A.Group().Alone() || d.delicate != nil:
		return nil
	case lines.Rows > 0 && !storage.ByRows:
		return &Stock{d: d, lines: lines, inPlace: true}
	}
	return &Stock{d: d, lines: vec.Block{Cols: d.Rows, Stride: d.Rows}, line: make([]int32, d.Cols)}
}

// Release recycles the copies.
func (s *Stock) Release() {
	if s.all != nil {
		s.all.Release()
		s.all = nil
	}
	if !s.inPlace {
		vec.Recycle(s.lines.Data)
		s.lines.Rows, s.lines.Data, s.cols = 0, nil, nil
		clear(s.line)
	}
}

// Holds reports whether so many columns may be asked for at once.
func (s *Stock) Holds(count int) bool { return s.inPlace || count <= s.room() }

func (s *Stock) room() int {
	d := s.d
	return min(max(min(d.Cols/3, d.Spare()/4/d.Rows), smallCopy/4/d.Rows), d.Cols)
}

// find returns the lines of some columns, which stand until it is next called.
func (s *Stock) find(cols []int) []int {
	if s.inPlace {
		return cols
	}
	var missing []int
	for _, j := range cols {
		if s.line[j] == 0 {
			missing = append(missing, j)
		}
	}
	if !s.Holds(s.lines.Rows + len(missing)) {
		s.keepOnly(cols)
	}
	if old := s.lines.Rows; len(missing) > 0 {
		if s.lines.Rows += len(missing); s.lines.Data == nil { // all at once: only what is written takes memory
			s.lines.Data = vec.Borrow(s.room() * s.d.Rows)
		}
		s.d.pack(vec.Window(s.lines, old, s.lines.Rows, 0, s.d.Rows), 0, missing, vec.Gather(s.d.Mean, missing))
		s.cols = append(s.cols, missing...)
		for k, j := range missing {
			s.line[j] = int32(old + k + 1)
		}
	}
	for k := range vec.Resize(&s.places, len(cols)) {
		s.places[k] = int(s.line[cols[k]]) - 1
	}
	return s.places
}

// keepOnly drops the copies of all other columns, filling the gaps from the end.
func (s *Stock) keepOnly(cols []int) {
	wanted := make([]bool, s.d.Cols)
	for _, j := range cols {
		wanted[j] = true
	}
	for k := len(s.cols) - 1; k >= 0; k-- {
		if j, last := s.cols[k], len(s.cols)-1; !wanted[j] {
			if s.cols[k] = s.cols[last]; k < last {
				copy(vec.Row(s.lines, k), vec.Row(s.lines, last))
			}
			s.line[s.cols[k]] = int32(k + 1)
			s.line[j], s.cols = 0, s.cols[:last]
		}
	}
	s.lines.Rows = len(s.cols)
}

// mean returns what is still to be taken from the line of column j.
func (s *Stock) mean(j int) float64 {
	if !s.inPlace {
		return 0
	}
	return vec.At(s.d.Mean, j, 0)
}

// root returns the weights that the lines are still to be multiplied by, or nil.
func (s *Stock) root() []float64 {
	if !s.inPlace {
		return nil
	}
	return s.d.root
}

// Apply stores Ã[:, cols]·z in u.
func (s *Stock) Apply(u []float64, cols []int, z []float64) {
	lines := s.find(cols)
	kernels.CombineRows(u, s.lines, lines, z)
	if s.inPlace && s.d.Mean != nil {
		floats.AddConst(-kernels.Dot(vec.Gather(s.d.Mean, cols), z), u)
	}
	if s.root() != nil {
		vec.Multiply(u, u, s.root())
	}
}

// Correlate stores (Ãᵀr)ⱼ in g[j], for each j in cols.
func (s *Stock) Correlate(g []float64, cols []int, r []float64) {
	if s.root() != nil {
		r = vec.Multiply(s.d.weighted, r, s.root())
	}
	var sum float64
	if s.inPlace && s.d.Mean != nil {
		sum = floats.Sum(r)
	}
	lines, dots := s.find(cols), make([]float64, len(cols))
	kernels.DotRows(dots, s.lines, lines, r)
	for k, j := range cols {
		if g[j] = dots[k] - sum*s.mean(j); s.d.Norm2[j] == 0 {
			g[j] = 0
		}
	}
}
