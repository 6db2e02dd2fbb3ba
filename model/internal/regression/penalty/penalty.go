// Package penalty is the penalty of a regression: its value, its dual norm, its
// prox, and the face of it on which a point lies.
package penalty

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mgvi/mgvi/internal/base/vec"
)

// Penalty is
//
//	Σ L1ⱼ|xⱼ| + Σ Limitsₖ‖xₖ‖₂ + ½ Σ Ridgeⱼxⱼ²
//
// on the entries of x. Its units, which are used or left out as a whole, are the
// groups if there are any and else the entries. The ridge counts as smooth: a
// gradient g is that of the loss and the ridge together.
type Penalty struct {
	L1       []float64
	Ridge    []float64 // nil means zeros
	Positive []bool    // the entries that must not be negative; nil means none

	Groups [][]int // nil, or every entry is in one
	Limits []float64

	Norm2      []float64 // about the loss's curvature in each entry; 0 if it does not depend on it
	Negligible float64   // a weight whose square is below this times Norm2 leaves an entry as good as free
	Watched    []int     // the units to look at; the others are unused and within their limits

	owner []int32 // the group of each entry
	sums  []float64
}

// Units returns the number of units.
func (p *Penalty) Units() int {
	if p.Groups != nil {
		return len(p.Groups)
	}
	return len(p.L1)
}

// Entries returns those of some units, end to end.
func (p *Penalty) Entries(units []int) (entries []int) {
	if p.Groups == nil {
		return units
	}
	count := 0
	for _, k := range units {
		count += len(p.Groups[k])
	}
	entries = make([]int, 0, count)
	for _, k := range units {
		entries = append(entries, p.Groups[k]...)
	}
	return entries
}

// Subset returns the penalty on the Entries of some units.
func (p *Penalty) Subset(units, entries []int) *Penalty {
	sub := &Penalty{
		L1: vec.Gather(p.L1, entries), Ridge: vec.Gather(p.Ridge, entries), Limits: vec.Gather(p.Limits, units),
		Norm2: vec.Gather(p.Norm2, entries), Negligible: p.Negligible, Watched: vec.Sequence(0, len(units)),
	}
	if p.Positive != nil {
		for _, j := range entries {
			sub.Positive = append(sub.Positive, p.Positive[j])
		}
	}
	if p.Groups != nil {
		places := vec.Sequence(0, len(entries))
		sub.Groups = make([][]int, len(units))
		for i, k := range units {
			sub.Groups[i], places = places[:len(p.Groups[k])], places[len(p.Groups[k]):]
		}
	}
	return sub
}

// AddRidge adds the ridge's gradient at x to g.
func (p *Penalty) AddRidge(g, x []float64) {
	for j, weight := range p.Ridge {
		g[j] += weight * x[j]
	}
}

// Diagonal returns Norm2 with the ridge, which must not be changed.
func (p *Penalty) Diagonal() []float64 {
	if p.Ridge == nil {
		return p.Norm2
	}
	return floats.AddTo(make([]float64, len(p.Ridge)), p.Norm2, p.Ridge)
}

func (p *Penalty) positive(j int) bool { return p.Positive != nil && p.Positive[j] }

// Signed reports whether entry j has a kink or a bound at zero.
func (p *Penalty) Signed(j int) bool { return p.L1[j] > 0 || p.positive(j) }

// Pull returns how hard the gradient g pulls entry j away from zero.
func (p *Penalty) Pull(j int, g float64) float64 {
	if p.positive(j) {
		return -g
	}
	return math.Abs(g)
}

// excess returns the norm of the pulls on a group that its L1 weights do not hold.
func (p *Penalty) excess(group []int, g []float64) float64 {
	var sum float64
	for _, j := range group {
		if over := p.Pull(j, g[j]) - p.L1[j]; !(over < 0) {
			sum += over * over
		}
	}
	return math.Sqrt(sum)
}

func norm(group []int, x []float64) float64 {
	var sum float64
	for _, j := range group {
		sum += x[j] * x[j]
	}
	return math.Sqrt(sum)
}

// Room returns the largest s for which −s·g is a subgradient of unit k at zero:
// the inverse of the dual norm.
func (p *Penalty) Room(k int, g []float64) float64 {
	if p.Groups == nil {
		if pull := p.Pull(k, g[k]); !(pull <= 0) {
			return p.L1[k] / pull
		}
		return math.Inf(1)
	}
	group, limit, s := p.Groups[k], p.Limits[k], math.Inf(1)
	if !slices.ContainsFunc(group, p.Signed) {
		if pull := norm(group, g); pull != 0 {
			return limit / pull
		}
		return s
	}
	for _, j := range group {
		if pull := p.Pull(j, g[j]); !(pull <= 0) {
			s = min(s, (p.L1[j]+limit)/pull)
		}
	}
	for s > 0 && s < math.Inf(1) { // Newton's method from above, on a convex function
		var square, slope float64
		for _, j := range group {
			pull := p.Pull(j, g[j])
			over := max(s*pull-p.L1[j], 0)
			square, slope = square+over*over, slope+over*pull
		}
		size := math.Sqrt(square)
		step := (size - limit) * size / slope
		if !(step > 0x1p-51*s) {
			break
		}
		s -= step
	}
	return s
}

// squares returns each group's squared excess of g over a share of its L1 weights,
// or +Inf if it is in use. It goes through x and g in order, as a group need not.
func (p *Penalty) squares(x, g []float64, share float64) []float64 {
	if p.owner == nil {
		p.owner, p.sums = make([]int32, len(x)), make([]float64, len(p.Groups))
		for k, group := range p.Groups {
			for _, j := range group {
				p.owner[j] = int32(k)
			}
		}
	}
	sums, l1, x, g := p.sums, p.L1[:len(p.owner)], x[:len(p.owner)], g[:len(p.owner)]
	clear(sums)
	for j, k := range p.owner {
		switch {
		case x[j] != 0:
			sums[k] = math.Inf(1)
		case l1[j] == 0:
			sums[k] += g[j] * g[j]
		default:
			sums[k] += vec.Square(max(math.Abs(g[j])-share*l1[j], 0))
		}
	}
	return sums
}

// Score rates a unit for a working set: +Inf if it is in use, −Inf if it is
// useless, and else by how far it is over its limit, per norm if scaled.
func (p *Penalty) Score(k int, x, g []float64, scaled bool) float64 {
	var used, norm2, over float64
	if p.Groups == nil {
		used, norm2, over = x[k], p.Norm2[k], p.Pull(k, g[k])-p.L1[k]
	} else {
		group := p.Groups[k]
		for _, j := range group {
			if x[j] != 0 {
				return math.Inf(1)
			}
			if p.Norm2[j] > norm2 {
				norm2 = p.Norm2[j]
			}
		}
		over = p.excess(group, g) - p.Limits[k]
	}
	switch {
	case used != 0:
		return math.Inf(1)
	case norm2 == 0:
		return math.Inf(-1)
	case scaled:
		return over / math.Sqrt(norm2)
	}
	return over
}

// Free reports whether unit k's weights are too small for the usual dual point, a
// rescaled gradient, to be of use.
func (p *Penalty) Free(k int) bool {
	if p.Groups == nil {
		return p.L1[k]*p.L1[k] <= p.Negligible*p.Norm2[k]
	}
	for _, j := range p.Groups[k] {
		if p.Norm2[j] > 0 && vec.Square(p.L1[j]+p.Limits[k]) > p.Negligible*p.Norm2[j] {
			return false
		}
	}
	return true
}
