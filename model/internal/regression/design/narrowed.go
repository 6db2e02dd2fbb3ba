package design

import (
	"math"

	"github.com/mgvi/mgvi/internal/base/pool"
	"github.com/mgvi/mgvi/internal/base/vec"
	"github.com/mgvi/mgvi/model/internal/regression/narrow"
)

func (d *Design) narrows() bool { return narrow.Shortest <= d.Rows && d.Rows <= narrow.Longest }

// CanNarrow reports whether A is dense, and a narrow copy would take a quarter of its room.
func (d *Design) CanNarrow() bool { return d.narrows() && d.A.Lines().Rows > 0 }

// Narrowed reports whether the stock has a narrow copy of all of Ã.
func (s *Stock) Narrowed() bool { return s.all != nil }

// narrowAll makes that copy.
func (s *Stock) narrowAll(team *pool.Team) {
	d := s.d
	s.all = narrow.New(d.Rows, d.root)
	if s.all.Grow(d.Cols); s.inPlace {
		d.inBatches(team, func(from, to int) {
			for j := from; j < to; j++ {
				s.all.Set(j, vec.Row(s.lines, j), s.mean(j), math.Sqrt(d.Norm2[j]))
			}
		})
		return
	}
	for first, tile := range d.tiles() {
		for k := range tile.Rows {
			s.all.Set(first+k, vec.Row(tile, k), 0, math.Sqrt(d.Norm2[first+k]))
		}
	}
}

// inBatches shares the columns among the threads, as many at a time as stay in L2 when narrow.
func (d *Design) inBatches(team *pool.Team, do func(from, to int)) {
	const panels = 24 // a multiple of every kernel's height
	batch := max(1<<17/d.Rows/panels, 1) * panels
	team.Run((d.Cols+batch-1)/batch, func(part int) { do(part*batch, min((part+1)*batch, d.Cols)) })
}
