package penalty

import (
	"math"
	"slices"

	"github.com/mgvi/mgvi/internal/base/vec"
)

// near is the share of its limit from which a unit is watched.
const near = 0.85

// Survey narrows the watched units to those in use or near their limits.
func (p *Penalty) Survey(x, g []float64) {
	p.Watched = p.Watched[:0]
	if p.Groups == nil {
		p.surveyEntries(x, g)
		return
	}
	for k, square := range p.squares(x, g, near) {
		if !(square < vec.Square(near*p.Limits[k])) && (square != 0 || p.L1[p.Groups[k][0]] == 0) {
			p.Watched = append(p.Watched, k)
		}
	}
}

// surveyEntries has no branch that depends on an entry, since half of them may be watched.
func (p *Penalty) surveyEntries(x, g []float64) {
	var found [256]int
	for from := 0; from < len(g); from += len(found) {
		g := g[from:min(from+len(found), len(g))]
		l1, x, count := p.L1[from:][:len(g)], x[from:][:len(g)], 0
		for j, gj := range g {
			found[uint8(count)] = from + j
			count += 1 - vec.OneIf(math.Abs(gj) < near*l1[j])&vec.OneIf(math.Float64bits(x[j])<<1 == 0)
		}
		p.Watched = append(p.Watched, found[:count]...)
	}
}

// InUse reports whether some entry of unit k is not zero.
func (p *Penalty) InUse(k int, x []float64) bool {
	if p.Groups == nil {
		return x[k] != 0
	}
	return slices.ContainsFunc(p.Groups[k], func(j int) bool { return x[j] != 0 })
}
