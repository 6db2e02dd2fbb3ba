package design

import (
	"github.com/mgvi/mgvi/internal/base/vec"
	"github.com/mgvi/mgvi/kernels"
)

// Square is a symmetric matrix whose rows and columns come and go together.
type Square struct {
	Members []int // in the order of G
	G       vec.Block

	ridge []float64 // on the diagonal, by member; may be nil
}

// SetRidge replaces the ridge, which must not be changed afterwards.
func (s *Square) SetRidge(ridge []float64) {
	for k, j := range s.Members {
		vec.Row(s.G, k)[k] += vec.At(ridge, j, 0) - vec.At(s.ridge, j, 0)
	}
	s.ridge = ridge
}

// retain changes the members, of which those that were there before must come
// first, in their old order. It returns their old places, and clears the other rows.
func (s *Square) retain(members []int) (kept []int) {
	kept = make([]int, 0, len(s.Members))
	for k, j := range s.Members {
		if len(kept) < len(members) && members[len(kept)] == j {
			kept = append(kept, k)
		}
	}
	for to := 0; to < len(kept) && len(kept) < len(s.Members); to++ {
		vec.GatherTo(vec.Row(s.G, to), vec.Row(s.G, kept[to]), kept)
	}
	s.G.Rows, s.G.Cols, s.Members = len(kept), len(kept), append(s.Members[:0], members...)
	s.resize(len(members))
	for k := len(kept); k < len(members); k++ {
		clear(vec.Row(s.G, k))
	}
	return kept
}

// retainLines moves the kept members' lines to the top, as retain does with G, and drops the rest.
func retainLines(lines *vec.Block, kept []int) {
	for to, from := range kept {
		if lines.Rows > 0 && to != from {
			copy(vec.Row(*lines, to), vec.Row(*lines, from))
		}
	}
	lines.Rows = min(lines.Rows, len(kept))
}

// resize makes G size × size, with room to grow on.
func (s *Square) resize(size int) {
	if size > s.G.Stride {
		grown := s.G
		grown.Data, grown.Stride = vec.BorrowSquare(size)
		for i := range s.G.Rows {
			copy(vec.Row(grown, i), vec.Row(s.G, i))
		}
		vec.Recycle(s.G.Data)
		s.G = grown
	}
	s.G.Rows, s.G.Cols = size, size
}

// complete copies the new part of the lower triangle into the upper one, and adds its ridge.
func (s *Square) complete(old int) {
	const tile = 8
	size, stride, data := s.G.Rows, s.G.Stride, s.G.Data
	for from := old; from < size; from += tile {
		to := min(from+tile, size)
		for c := range to {
			for k := max(from, c+1); k < to; k++ {
				data[c*stride+k] = data[k*stride+c]
			}
		}
	}
	for k := old; k < size && s.ridge != nil; k++ {
		data[k*stride+k] += s.ridge[s.Members[k]]
	}
}

// accumulate adds to g the products of the new columns with those before them, times alpha.
func accumulate(g vec.Block, alpha float64, old int, columns vec.Block) {
	const strip = 12 // rows at a time; little of the upper triangle is computed
	for from := old; from < columns.Rows; from += strip {
		to := min(from+strip, columns.Rows)
		kernels.Gram(vec.Window(g, from, to, 0, to), alpha, vec.Window(columns, from, to, 0, columns.Cols), vec.Window(columns, 0, to, 0, columns.Cols))
	}
}

// bandHeight returns how many rows of so many columns to pack at a time.
func bandHeight(columns int) int { return min(max(1<<16/max(columns, 1), 128), 504)&^7 | 8 }
