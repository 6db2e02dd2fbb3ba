package penalty

import (
	"math"

	"github.com/mgvi/mgvi/internal/base/ranks"
	"github.com/mgvi/mgvi/internal/base/vec"
)

// Terms are what a duality gap needs to know of the penalty at x, where the
// gradient is g.
type Terms struct {
	Held, Free Part // the units that are not free, and those that are

	Ridge  float64 // ½ Σ Ridgeⱼxⱼ²
	Bulk   float64 // Σ Norm2ⱼxⱼ²
	Strong float64 // the gap at the unscaled gradient, which a ridge makes finite
	Loose  float64 // what the free entries could gain, were their columns orthogonal
}

// Part sums over some units.
type Part struct {
	Value, Dot float64 // the penalty without its ridge, and xᵀg
	Scale      float64 // the largest factor, up to 1, that makes g dual feasible
}

// Value returns the whole penalty.
func (t Terms) Value() float64 { return t.Held.Value + t.Free.Value + t.Ridge }

// All joins the two parts.
func (t Terms) All() Part {
	return Part{t.Held.Value + t.Free.Value, t.Held.Dot + t.Free.Dot, min(t.Held.Scale, t.Free.Scale)}
}

// Gap returns the part's share of the duality gap.
func (p Part) Gap() float64 { return p.Value + p.Scale*p.Dot }

// Guess returns about the gap that a dual point which suits the free units would
// give, as if the loss, of the given value, were quadratic.
func (t Terms) Guess(loss float64) float64 {
	at := func(p Part) float64 { return p.Gap() + vec.Square(1-p.Scale)*(loss+t.Ridge) }
	return max(min(at(t.All()), at(t.Held)+t.Loose, t.Strong), 0)
}

// Measure returns the terms over the watched units, summed over the ranks.
func (p *Penalty) Measure(x, g []float64, group ranks.Group) Terms {
	t := Terms{Held: Part{Scale: 1}, Free: Part{Scale: 1}}
	if p.Ridge == nil {
		t.Strong = math.Inf(1)
	}
	if p.Groups == nil {
		p.measureEntries(&t, x, g)
	} else {
		p.measureGroups(&t, x, g)
	}
	if !group.Alone() {
		v := []float64{t.Held.Value, t.Held.Dot, t.Free.Value, t.Free.Dot, t.Ridge, t.Bulk, t.Strong, t.Loose}
		group.Sum(v)
		t = Terms{Part{v[0], v[1], group.Min(t.Held.Scale)}, Part{v[2], v[3], group.Min(t.Free.Scale)}, v[4], v[5], v[6], v[7]}
	}
	return t
}

func (p *Penalty) measureEntries(t *Terms, x, g []float64) {
	var value, dot, bulk float64 // of the plain entries, which are nearly all
	plain, l1, norm2, g := p.Ridge == nil && p.Positive == nil, p.L1[:len(x)], p.Norm2[:len(x)], g[:len(x)]
	for _, j := range p.Watched {
		xj, limit := x[j], l1[j]
		if plain && limit*limit > p.Negligible*norm2[j] && limit <= math.MaxFloat64 {
			value, dot, bulk = value+limit*math.Abs(xj), dot+xj*g[j], bulk+norm2[j]*xj*xj
			if pull := math.Abs(g[j]); pull*t.Held.Scale > limit {
				t.Held.Scale = limit / pull
			}
			continue
		}
		pull := p.Pull(j, g[j])
		if pull <= limit && xj == 0 {
			continue
		}
		part, free := &t.Held, p.Free(j)
		if free {
			part = &t.Free
		}
		if pull*part.Scale > limit {
			part.Scale = limit / pull
		}
		part.Value += limit * math.Abs(xj)
		part.Dot += xj * g[j]
		t.Bulk += p.Norm2[j] * xj * xj
		if free || p.Ridge != nil {
			p.addMiss(t, j, xj, p.miss(j, xj, g[j]), free)
		}
	}
	t.Held.Value, t.Held.Dot, t.Bulk = t.Held.Value+value, t.Held.Dot+dot, t.Bulk+bulk
}

func (p *Penalty) measureGroups(t *Terms, x, g []float64) {
	for _, k := range p.Watched {
		group, limit := p.Groups[k], p.Limits[k]
		var squares, pulls, dot, bulk, l1, value float64
		for _, j := range group {
			squares, pulls, dot = squares+x[j]*x[j], pulls+g[j]*g[j], dot+x[j]*g[j]
			bulk, l1, value = bulk+p.Norm2[j]*x[j]*x[j], l1+p.L1[j], value+p.L1[j]*math.Abs(x[j])
		}
		size, excess := math.Sqrt(squares), math.Sqrt(pulls)
		if l1 > 0 || p.Positive != nil {
			excess = p.excess(group, g)
		}
		if excess <= limit && size == 0 {
			continue
		}
		part, free := &t.Held, p.Free(k)
		if free {
			part = &t.Free
		}
		part.Value, part.Dot, t.Bulk = part.Value+limit*size+value, part.Dot+dot, t.Bulk+bulk
		for i := 0; i < len(group) && (free || p.Ridge != nil); i++ {
			if j := group[i]; size > 0 {
				p.addMiss(t, j, x[j], p.miss(j, x[j], g[j]+limit*x[j]/size), free)
			} else {
				p.addMiss(t, j, 0, p.miss(j, 0, g[j])*(1-limit/excess), free)
			}
		}
		switch {
		case excess <= limit:
		case l1 == 0:
			part.Scale = min(part.Scale, limit/excess)
		default:
			part.Scale = min(part.Scale, p.Room(k, g))
		}
	}
}

// miss returns how far entry j is from its optimality condition, up to a sign.
func (p *Penalty) miss(j int, x, g float64) float64 {
	if x == 0 {
		return max(p.Pull(j, g)-p.L1[j], 0)
	}
	return g + math.Copysign(p.L1[j], x)
}

func (p *Penalty) addMiss(t *Terms, j int, x, miss float64, free bool) {
	ridge := vec.At(p.Ridge, j, 0)
	t.Ridge += ridge * x * x / 2
	if miss == 0 {
		return
	}
	t.Strong += miss * miss / (2 * ridge)
	if free && p.Norm2[j] > 0 {
		t.Loose += miss * miss / (2 * (p.Norm2[j] + ridge))
	}
}

// Change returns the rise of the penalty from x to y, without
// taking the difference of two large sums.
func (p *Penalty) Change(x, y []float64) (rise float64) {
	for j, weight := range p.L1 {
		if weight != 0 {
			rise += weight * (math.Abs(y[j]) - math.Abs(x[j]))
		}
	}
	for j, weight := range p.Ridge {
		rise += weight * (y[j] - x[j]) * (y[j] + x[j]) / 2
	}
	for k, group := range p.Groups {
		var squares, old, next float64
		for _, j := range group {
			squares, old, next = squares+(y[j]-x[j])*(y[j]+x[j]), old+x[j]*x[j], next+y[j]*y[j]
		}
		if squares != 0 {
			rise += p.Limits[k] * squares / (math.Sqrt(old) + math.Sqrt(next))
		}
	}
	return rise
}
