package constrained

import (
	"cmp"
	"math"
	"slices"

	"github.com/mgvi/mgvi/internal/base/vec"
	"github.com/mgvi/mgvi/kernels"
	"github.com/mgvi/mgvi/model/internal/session"
)

const rounding = 8 * vec.Epsilon // of a sum, as a share of its terms

// evidence is what a point is judged by. Columns (side 0) and rows (side 1) are alike:
// each entry of the map must cancel a slope, and a row's slopes are its bounds, negated.
type evidence struct {
	z, fz, slope, terms []float64  // the point, the map, the slope nearest to −fz, and Σ|terms| of both
	size                [2]float64 // of a side's equilibrated terms, as far as the data explain it
	objective, gain     float64    // gain is what steps of the prox would take off the objective
	strict              float64    // the certificate if no dust is forgiven
}

// examine gathers the evidence on z = (x, y), from nothing but z and the data.
func (p *saddle) examine(z []float64) *evidence {
	e, f := &evidence{z: z}, slices.Clone(p.offset) // f is the map without A
	vec.Allocate(len(z), &e.fz, &e.slope, &e.terms)
	p.Eval(e.fz, z)
	p.spread(e.terms[p.cols:], e.terms[:p.cols], z[p.cols:], z[:p.cols])
	p.f.evalTerms(f[:p.cols], e.terms, z[:p.cols], p.lower, p.upper)
	p.findSlopes(e)
	p.explain(e, f)
	if e.strict = p.measure(e); e.strict > p.tolerance {
		p.forgiveDust(e)
	}
	return e
}

// measure is the certificate of docs/models.md: the worst of error, size and gap.
func (p *saddle) measure(e *evidence) (worst float64) {
	if math.IsInf(e.objective, 1) { // x is outside the domain of θ
		return 1
	}
	var gap float64
	for side, span := range [...][2]int{{0, p.cols}, {p.cols, len(e.z)}} {
		var largest, apart, together, doubt, allowed float64
		for k := span[0]; k < span[1]; k++ {
			miss, noise, price := e.fz[k]+e.slope[k], rounding*e.terms[k], math.Abs(e.z[k])
			if err := math.Abs(miss) - noise; !(err <= 0) {
				scale := min(e.terms[k], math.Abs(e.slope[k])+e.size[side]/p.unit[k], p.width(k))
				worst, apart = max(worst, session.Ratio(err, scale)), apart+price*err
			}
			largest, together = max(largest, price/p.unit[k]), together+e.z[k]*miss
			doubt += vec.Square(price * vec.Epsilon * e.terms[k])
			allowed += vec.Square(min(price, 2*e.size[1-side]*p.unit[k]) * noise)
		}
		sums := [...]float64{apart, together, doubt, allowed}
		if side == 0 { // every rank has all the rows
			p.Group.Sum(sums[:])
		}
		gap += max(sums[0], math.Abs(sums[1])+math.Sqrt(sums[2])-math.Sqrt(sums[3]))
		worst = max(worst, session.Ratio(vec.Epsilon*largest, e.size[1-side]))
	}
	return max(p.Group.Max(worst), session.Ratio(max(gap, p.Group.Total(e.gain)), e.objective))
}

// findSlopes also adds up θ(x). An opaque term takes a step that makes its forces as large as its x.
func (p *saddle) findSlopes(e *evidence) {
	for k, z := range e.z {
		e.slope[k] = p.pieces.Subgradient(k, z, -e.fz[k])
	}
	for _, t := range p.terms {
		e.objective += t.value(e.z[t.From:t.To], e.fz[t.From:t.To])
	}
	for _, t := range p.opaque {
		x, fx, move, unit := e.z[t.From:t.To], e.fz[t.From:t.To], e.slope[t.From:t.To], p.unit[t.From]
		size, value, next := cmp.Or(vec.Norm(x), unit*p.reach), t.value(x, fx), make([]float64, len(x))
		force := max(vec.Norm(e.terms[t.From:t.To]), math.Abs(value)/size, rounding*rounding*p.omega*p.reach/unit)
		kernels.Update(move, x, size/force, fx)
		t.Theta.Prox(next, move, size/force)
		kernels.Update(move, x, 1, next)
		side := vec.OneIf(t.From >= p.cols)
		if moved := vec.Norm(move) - 2*rounding*size; moved > 0 && side == 0 {
			e.gain += max(moved*force, value-t.value(next, fx)+kernels.Dot(fx, move))
		}
		for j, moved := range move {
			e.slope[t.From+j], e.terms[t.From+j] = moved*force/size-fx[j], force
		}
		e.size[side] = max(e.size[side], unit*math.Abs(value)/size)
	}
}

// explain completes the objective and finds the sizes, to which a drift along a ray adds nothing.
func (p *saddle) explain(e *evidence, f []float64) {
	var work, total, doubt [2]float64 // of a side's data along z; their sum; the error in that work
	var push, effort, stake float64   // F beyond its offset: the largest, and its work; F's work, uncancelled
	for k, z := range e.z {
		side, unit, noise, offset := vec.OneIf(k >= p.cols), p.unit[k], rounding*e.terms[k], p.offset[k]
		low, high := p.pieces.Subgradient(k, z, -inf), p.pieces.Subgradient(k, z, inf)
		datum := min(max(0, low+offset), high+offset) // the least cost or bound in force at z
		bend, given := vec.At(p.pieces.Curvature, k, 0)*math.Abs(z), min(math.Abs(z), math.Abs(p.rest[k]))
		if bend > 0 || low+noise < -e.fz[k] && -e.fz[k] < high-noise { // θ holds z where it is
			given = math.Abs(z)
		}
		e.terms[k] += bend + math.Abs(e.slope[k]) + math.Abs(f[k])
		e.size[side] = max(e.size[side], unit*min(math.Abs(datum)+bend, e.terms[k]))
		e.size[1-side] = max(e.size[1-side], given/unit)
		work[side] += datum * z
		doubt[side] += math.Abs(z) * (noise + math.Abs(e.fz[k]+e.slope[k]))
		total[side] += unit * math.Abs(datum) * float64(vec.OneIf(z != 0))
		push, effort = max(push, unit*min(math.Abs(f[k]-offset), e.terms[k])), effort+(f[k]-offset)*z
	}
	cost, primal, dual := p.Group.Max(e.size[0]), math.Abs(p.Group.Total(work[0])), max(math.Abs(work[1])-doubt[1], 0)
	grown := min(primal, dual+p.Group.Total(effort-doubt[0])) / cmp.Or(p.Group.Total(total[0]), inf)
	e.size[0] = max(cmp.Or(cost+p.Group.Max(push), p.steepest), min(primal, dual)/cmp.Or(total[1], inf))
	e.size[1] = max(p.Group.Max(e.size[1]), grown, cost/cmp.Or(p.stiffest, inf))
	e.objective = math.Abs(p.Group.Total(e.objective+p.f.potential(e.z[:p.cols])) + p.constant)
	if p.f != nil && !p.f.quadratic() {
		for j, x := range e.z[:p.cols] {
			stake += min(math.Abs(x), e.size[1]*p.unit[j]) * min(max(math.Abs(f[j]), math.Abs(p.offset[j])), e.terms[j])
		}
		e.objective += p.Group.Total(stake)
	}
}

// forgiveDust excuses a row that is rounding error beside x and its neighbours, and a costless column that is beside Y.
func (p *saddle) forgiveDust(e *evidence) {
	const dust = 64 * rounding
	largest, _ := p.extent(e.z)
	size := min(largest, e.size[1])
	pressure, room := make([]float64, p.rows), make([]float64, p.rows)
	allowed, unused := make([]float64, p.cols), make([]float64, p.cols)
	for k := p.cols; k < len(e.z); k++ {
		if binds := e.z[k] != 0 || p.pieces.Left[k] == p.pieces.Right[k]; binds && e.terms[k] > dust*size/p.unit[k] {
			pressure[k-p.cols] = 1 / e.terms[k]
		}
	}
	p.spread(room, allowed, pressure, unused)
	for j, v := range allowed {
		allowed[j] = 1 / cmp.Or(v, inf)
	}
	p.spread(room, unused, pressure, allowed)
	for k, terms := range e.terms {
		row := k >= p.cols && terms <= dust*min(room[k-p.cols], size/p.unit[k])
		if row || p.costless(k) && terms <= rounding*e.size[0]/p.unit[k] {
			e.terms[k] /= rounding // which makes all of it noise
		}
	}
}
