package design

import (
	"math"

	"github.com/mgvi/mgvi/internal/base/vec"
	"github.com/mgvi/mgvi/model/internal/regression/narrow"
)

// Rough is a [Gram] matrix to five digits, from narrow copies of the columns, for a
// quarter of the cost. It serves as the Hessian of steps that exact gradients correct.
type Rough struct {
	Square

	stock       *Stock
	copies      *narrow.Lines // of the members, unless the stock has them all
	slots, free []int         // among the copies: of each member, and of none
}

// NewRough returns the matrix of no columns, or nil if the design has no narrow form.
func NewRough(s *Stock) *Rough {
	if s == nil || !s.d.narrows() {
		return nil
	}
	return &Rough{stock: s}
}

// Release recycles the arrays, and leaves the matrix of no columns.
func (g *Rough) Release() {
	if vec.Recycle(g.G.Data); g.copies != nil {
		g.copies.Release()
	}
	*g = Rough{stock: g.stock}
}

// Set is [Gram.Set], for as many members as the stock holds.
func (g *Rough) Set(members []int) {
	kept := g.retain(members)
	if all := g.stock.all; all != nil {
		all.Gram(g.G, len(kept), members)
	} else {
		g.copyMembers(kept)
		g.copies.Gram(g.G, len(kept), g.slots)
	}
	g.complete(len(kept))
}

// copyMembers narrows the members but those that were kept from the given places.
func (g *Rough) copyMembers(kept []int) {
	s, members, slots := g.stock, g.Members, g.slots[:0]
	if g.copies == nil {
		g.copies = narrow.New(s.d.Rows, s.root())
	}
	for k, slot := range g.slots {
		if len(slots) < len(kept) && kept[len(slots)] == k {
			slots = append(slots, slot)
		} else {
			g.free = append(g.free, slot)
		}
	}
	fresh := members[len(kept):]
	if had := g.copies.Len(); len(g.free) < len(fresh) {
		g.copies.Grow(len(members))
		g.free = append(g.free, vec.Sequence(had, len(members))...)
	}
	for k, line := range s.find(members)[len(kept):] {
		g.copies.Set(g.free[k], vec.Row(s.lines, line), s.mean(fresh[k]), math.Sqrt(s.d.Norm2[fresh[k]]))
	}
	g.slots, g.free = append(slots, g.free[:len(fresh)]...), g.free[len(fresh):]
}
