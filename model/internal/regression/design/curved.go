package design

import (
	"slices"

	"github.com/mgvi/mgvi/internal/base/vec"
	"github.com/mgvi/mgvi/model/internal/regression/narrow"
)

// Curves reports whether the subset is dense and of one output, so that a Hessian can
// keep its columns, each times the roots of the curvatures.
func (s *Subset) Curves() bool {
	storage := s.Map.A.Storage()
	return s.Map.Outputs == 1 && storage.Explicit && !storage.Sparse
}

// Narrows reports whether a Hessian of so many of its rows could be rough.
func (s *Subset) Narrows(rows int) bool {
	return s.Curves() && 2*narrow.Shortest <= rows && rows <= narrow.Longest/2 // a sample is only about its size
}

// curve stores those columns of the members from the first given on.
func (h *Hessian) curve(dst vec.Block, s *Subset, first int) {
	m, places := s.Map, s.places[first:][:dst.Rows]
	for from, to := 0, 0; from < len(places); from = to {
		for to = from + 1; to < len(places) && places[from] < m.Cols && places[to] < m.Cols; {
			to++
		}
		switch dst, cols := vec.Window(dst, from, to, 0, dst.Cols), places[from:to]; {
		case cols[0] == m.Cols: // the intercept
			vec.Fill(vec.Row(dst, 0), 1)
		case h.sample != nil:
			m.A.RowPacker()(dst, h.sample, cols, vec.Gather(m.Mean, cols))
		default:
			m.pack(dst, 0, cols, vec.Gather(m.Mean, cols))
		}
	}
	for i := range dst.Rows {
		vec.Multiply(vec.Row(dst, i), vec.Row(dst, i), h.root)
	}
}

// extendLines reads only the new members' columns, as it has kept the others.
func (h *Hessian) extendLines(s *Subset, old int) {
	size, rows := len(s.Entries), h.Rows()
	h.lines = vec.Block{Rows: size, Cols: rows, Stride: rows, Data: vec.Grow(h.lines.Data[:old*rows], size*rows)}
	h.curve(vec.Window(h.lines, old, size, 0, rows), s, old)
	accumulate(h.G, 1, old, h.lines)
}

// extendNarrow is extendLines on narrow copies, of which those at the kept places stay.
func (h *Hessian) extendNarrow(s *Subset, kept []int) {
	const batch = 8 // columns, which fill a cache line of a matrix in row order
	size, rows := len(s.Entries), h.Rows()
	if h.copies == nil {
		h.copies = narrow.New(rows, nil)
	}
	h.copies.Grow(max(size, h.copies.Len()))
	h.slots = vec.GatherTo(h.slots[:len(kept)], h.slots, kept)
	taken := make([]bool, h.copies.Len())
	for _, slot := range h.slots {
		taken[slot] = true
	}
	room := vec.Borrow(batch * rows)
	defer vec.Recycle(room)
	for free := 0; len(h.slots) < size; {
		columns := vec.Block{Rows: min(batch, size-len(h.slots)), Cols: rows, Stride: rows, Data: room}
		h.curve(columns, s, len(h.slots))
		for i := range columns.Rows {
			free += slices.Index(taken[free:], false)
			taken[free], h.slots = true, append(h.slots, free)
			h.copies.Set(free, vec.Row(columns, i), 0, vec.Norm(vec.Row(columns, i)))
		}
	}
	h.copies.Gram(h.G, len(kept), h.slots)
}

func (h *Hessian) dropCopies() {
	if h.copies != nil {
		h.copies.Release()
	}
	h.copies, h.slots = nil, h.slots[:0]
}
