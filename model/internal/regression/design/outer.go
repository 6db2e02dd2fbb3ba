package design

import (
	"gonum.org/v1/gonum/floats"

	"github.com/mgvi/mgvi/internal/base/vec"
)

// Thin reports whether the subset is of one output and of sparse columns that
// seldom meet, so that their Hessian costs about as much as its entries.
func (s *Subset) Thin() bool {
	m := s.Map
	return s.verySparse() && m.A.Storage().Explicit && m.Outputs == 1 && m.delicate == nil
}

// verySparse reports whether the subset's columns seldom meet.
func (s *Subset) verySparse() bool {
	storage := s.Map.A.Storage()
	return storage.Sparse && 32*storage.Entries < int64(s.Map.Rows)*int64(s.Map.Cols)
}

// sumOuterProducts fills the lower triangle of a thin subset's Hessian, from row old on,
// with a term for each two entries in a row of A. It takes the means off afterwards.
func (h *Hessian) sumOuterProducts(s *Subset, old int) {
	type entry struct {
		member, next int32 // next is the place of the row's entry before, or 0
		value        float64
	}
	m, weights := s.Map, h.of.Diagonal
	members, means := make([]int32, m.Cols), make([]float64, len(s.places))
	for i, place := range s.places {
		if means[i] = -1; place < m.Cols { // an intercept is an empty column, less a mean of −1
			members[place], means[i] = int32(i), vec.At(m.Mean, place, 0)
		}
	}
	seen, latest, sums := make([]entry, 1, m.A.Storage().Entries+1), make([]int32, m.Rows), make([]float64, len(means))
	add := func(a, b int32, term float64) {
		if int(max(a, b)) >= old {
			h.G.Data[int(max(a, b))*h.G.Stride+int(min(a, b))] += term
		}
	}
	m.A.Each(func(i, j int, v float64) {
		member, weighted := members[j], weights[i]*v
		sums[member] += weighted
		add(member, member, weighted*v)
		for at := latest[i]; at > 0; at = seen[at].next {
			other := seen[at]
			add(member, other.member, weighted*other.value*float64(1+vec.OneIf(other.member == member)))
		}
		seen = append(seen, entry{member, latest[i], v})
		latest[i] = int32(len(seen) - 1)
	})
	total := floats.Sum(weights)
	for a := old; a < len(means) && m.Mean != nil; a++ {
		row := vec.Row(h.G, a)[:a+1]
		least := Rounding * (row[a] + total*means[a]*means[a])
		floats.AddScaled(row, total*means[a]-sums[a], means[:a+1])
		floats.AddScaled(row, -means[a], sums[:a+1])
		row[a] = max(row[a], least)
	}
}
