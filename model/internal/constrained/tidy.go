package constrained

import (
	"math"
	"slices"
)

// certify proposes z, and then z without its smallest entries, since a row whose terms
// only tend to zero never passes a relative test. It leaves the best proposal in z.
func (p *saddle) certify(z []float64) mark {
	best := p.certificate(z)
	if !(best.strict > p.tolerance) {
		return best
	}
	fz := make([]float64, len(z))
	if p.Eval(fz, z); !(p.estimate(z, fz) <= 100*p.tolerance) {
		return best
	}
	x, y := p.extent(z)
	cuts := [][2]float64{{1e-13, 1e-13}, {1e-10, 1e-10}, {1e-7, 1e-7}, {1e-10, 1}, {1, 1e-10}, {1, 1}}
	given, last := slices.Clone(z), slices.Clone(z)
	for _, cut := range cuts {
		tidy := p.withoutSmall(given, cut[0]*x, cut[1]*y)
		if p.Group.All(slices.Equal(tidy, last)) {
			continue
		}
		last = tidy
		if m := p.certificate(tidy); m.beats(best, p.tolerance) && m.residual < max(1e-3, p.tolerance) {
			if copy(z, tidy); m.strict <= p.tolerance {
				return m
			}
			best = m
		}
	}
	return best
}

// withoutSmall returns z with zeros for the equilibrated entries up to the given sizes.
func (p *saddle) withoutSmall(z []float64, x, y float64) []float64 {
	z = slices.Clone(z)
	for j, scale := range p.scales.Col {
		if math.Abs(z[j])/scale <= x && p.lower[j] <= 0 && 0 <= p.upper[j] {
			z[j] = 0
		}
	}
	for i, scale := range p.scales.Row {
		if math.Abs(z[p.cols+i])/scale <= y {
			z[p.cols+i] = 0
		}
	}
	return z
}
