package constrained

import (
	"cmp"
	"math"
	"slices"

	"github.com/mgvi/mgvi/internal/algebra/piecewise"
	"github.com/mgvi/mgvi/prox"
)

var inf = math.Inf(1)

// joint lays out the data along z = (x, y), so that a row can be treated as a column is.
type joint struct {
	pieces *piecewise.Function // θ and the multipliers' term; zero where they are opaque
	opaque []term              // the terms that are known only by their prox
	offset []float64           // of the map: that of F, and minus the centre
	unit   []float64           // the scales
}

func (p *saddle) join() {
	p.joint = joint{unit: slices.Concat(p.scales.Col, p.scales.Row), offset: make([]float64, p.cols+p.rows)}
	if p.f != nil {
		copy(p.offset, p.f.offset)
	}
	p.region.shift(p.offset[p.cols:])
	terms := slices.Clip(p.terms)
	if theta := p.region.theta(); p.rows > 0 {
		terms = append(terms, term{piecewise.Part{From: p.cols, To: len(p.unit), Theta: theta}, piecewise.Of(theta, p.rows)})
	}
	var whole prox.Sum
	for _, t := range terms {
		block := prox.Block{Size: t.To - t.From, Theta: t.pieces}
		if t.pieces == nil {
			block.Theta, p.opaque = prox.Zero{}, append(p.opaque, t)
		}
		whole.Blocks = append(whole.Blocks, block)
	}
	p.pieces = piecewise.Of(whole, len(p.unit))
}

// width returns the room between the bounds of entry k, or +Inf for a column or an equality.
func (p *saddle) width(k int) float64 {
	if k < p.cols {
		return inf
	}
	return cmp.Or(p.pieces.Right[k]-p.pieces.Left[k], p.region.radius/math.Sqrt(float64(p.rows)), inf)
}

// costless reports whether entry k is a column with no cost of its own, in θ or in F.
func (p *saddle) costless(k int) bool {
	return k < p.cols && p.offset[k] == 0 && p.pieces.Steepness(k, 0) == 0
}
