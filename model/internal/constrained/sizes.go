package constrained

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mgvi/mgvi/internal/algebra/piecewise"
	"github.com/mgvi/mgvi/internal/base/vec"
	"github.com/mgvi/mgvi/kernels"
	"github.com/mgvi/mgvi/prox"
)

// sizes are what the certificate compares a point's residuals with.
type sizes struct {
	x, force     float64   // the largest equilibrated x and force that the data explain
	paid         float64   // that force, but for what a set known only by its prox may bear
	objective    float64   // its magnitude
	violation    float64   // the largest of any row, which the certificate leaves here
	terms, noise []float64 // of each entry of the map, and their rounding error
	likely       float64   // the share of that error to reckon with; none if it is guessed
	work, next   []float64 // scratch for the terms of θ that are not piecewise
}

func (s *sizes) allocate(p *saddle) *sizes {
	if s.terms == nil {
		vec.Allocate(p.cols+p.rows, &s.terms, &s.noise)
		if slices.ContainsFunc(p.terms, func(t term) bool { return t.pieces == nil }) {
			vec.Allocate(p.cols, &s.work, &s.next)
		}
	}
	return s
}

// survey finds the sizes at z, where the map is fz, in a few passes over the data.
func (p *saddle) survey(z, fz []float64) *sizes {
	s := new(sizes).allocate(p)
	x, y := p.split(z)
	cols, rows := p.split(s.terms)
	p.spread(rows, cols, y, x)
	var f []float64
	if p.f != nil {
		f = p.f.addTerms(cols, x, p.lower, p.upper)
	}
	for _, t := range p.terms {
		for k := 0; t.pieces != nil && k < len(t.pieces.Curvature); k++ {
			cols[t.From+k] += t.pieces.Curvature[k] * (math.Abs(x[t.From+k]) + math.Abs(vec.At(t.pieces.Kink, k, 0)))
		}
	}
	for i := range rows {
		if v := fz[p.cols+i]; p.region.centre != nil || v <= p.region.lower[i] || v >= p.region.upper[i] {
			rows[i] += math.Abs(p.region.nearest(i, v))
		}
	}
	kernels.Combine(s.noise, rounding, s.terms, 0, s.terms)
	s.likely = vec.Epsilon / rounding
	p.explain(s, z, fz, f)
	p.forgiveDust(s, z, fz)
	return s
}

// explain finds how large the bounds that bind and the costs that are paid make x
// and the forces. A drift along a ray that nothing resists adds to neither.
// f is F(x), or nil.
func (p *saddle) explain(s *sizes, z, fz, f []float64) {
	var c columnSums
	for _, t := range p.terms {
		c.add(p, t, s, z, fz, f)
	}
	x, y := p.split(z)
	sums := [...]float64{c.value, c.pulled, c.work, c.cost, c.resisted, c.stake, kernels.Dot(x, fz[:p.cols])}
	p.Group.Sum(sums[:])
	c.value, c.pulled, c.work, c.cost, c.resisted, c.stake = sums[0], sums[1], sums[2], sums[3], sums[4], sums[5]
	effort := sums[6]
	var worth, doubt, bounds float64 // of the bounds at their multipliers, its rounding error, and their sum
	for i, scale := range p.scales.Row {
		bound := p.region.anchor(i, y[i])
		c.size = max(c.size, scale*math.Abs(bound), scale*math.Abs(p.region.nearest(i, 0)))
		if y[i] != 0 {
			effort += y[i] * (fz[p.cols+i] + vec.At(p.region.centre, i, 0)) // which makes it xᵀF(x)
			worth, doubt, bounds = worth+y[i]*bound, doubt+math.Abs(y[i])*s.noise[p.cols+i], bounds+scale*math.Abs(bound)
		}
	}
	worth = beyond(worth, doubt)
	force, work := p.Group.Max(c.force), math.Abs(c.work)
	s.force, s.paid = max(cmp.Or(force, p.steepest), quotient(min(work, worth), bounds)), p.Group.Max(c.paid)
	s.x = max(p.Group.Max(c.size), quotient(min(work, worth+c.resisted+effort-c.pulled), c.cost), quotient(force, p.stiffest))
	value := c.value + p.constant
	if p.f.quadratic() {
		value += (effort + c.pulled) / 2
	} else if p.f != nil { // there is no objective, so the work of F stands in
		value = math.Abs(value) + c.stake
	}
	s.objective = math.Abs(value)
}

// columnSums are what explain learns from this rank's columns.
type columnSums struct {
	size, force, paid float64 // the largest
	value, pulled     float64 // θ(x), and x times F's offset
	stake             float64 // the work of F, in which nothing cancels
	work, cost        float64 // of the forces at zero along x, and their sum
	resisted          float64 // the work against θ's curvature, less what rounding may feign
}

func (c *columnSums) add(p *saddle, t term, s *sizes, x, fx, f []float64) {
	value, mean := t.value(x[t.From:t.To], fx[t.From:t.To]), math.Inf(1)
	if c.value += value; t.pieces == nil {
		mean = quotient(math.Abs(value), floats.Norm(x[t.From:t.To], 1))
	}
	for j := t.From; j < t.To; j++ {
		unit, pull := p.scales.Col[j], p.pull(j)
		slope, atZero, held := -fx[j], -fx[j], false
		if t.pieces != nil {
			slope, atZero = t.pieces.Slopes(j-t.From, x[j])
			held = t.pieces.Locate(j-t.From, x[j]) == piecewise.Held
		}
		fj := vec.At(f, j, pull)
		given := min(max(math.Abs(pull), math.Abs(fj)), s.terms[j])
		if held { // its own cost may be a big M, so only what x adds counts
			c.force = max(c.force, unit*min(math.Abs(slope-atZero)+math.Abs(fj-pull), s.terms[j]))
		} else {
			own := max(math.Abs(slope), math.Abs(atZero))
			c.force, c.paid = max(c.force, unit*(own+given)), max(c.paid, unit*(min(own, mean)+given))
		}
		if x[j] == 0 {
			continue
		}
		if held && slope+fx[j] != 0 {
			c.size = max(c.size, math.Abs(x[j])/unit)
		}
		c.size = max(c.size, min(math.Abs(x[j]), math.Abs(p.rest[j]))/unit)
		c.work, c.cost = c.work+(atZero+pull)*x[j], c.cost+math.Abs(atZero+pull)*unit
		c.pulled, c.stake = c.pulled+pull*x[j], c.stake+given*math.Abs(x[j])
		if c.resisted += (slope-atZero)*x[j] - s.noise[j]*math.Abs(x[j]); t.pieces == nil {
			c.resisted += math.Abs(slope * x[j])
		}
	}
}

// quotient is zero where the denominator is.
func quotient(numerator, denominator float64) float64 {
	if denominator == 0 {
		return 0
	}
	return numerator / denominator
}

// value returns θ(x), or what it would be for a norm if that is not known.
func (t term) value(x, fx []float64) float64 {
	if theta, ok := t.Theta.(prox.Valuer); ok {
		if v := theta.Value(x); !math.IsNaN(v) {
			return v
		}
	}
	return -kernels.Dot(x, fx)
}
