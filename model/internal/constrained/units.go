package constrained

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/mgvi/mgvi/internal/algebra/krylov"
	"github.com/mgvi/mgvi/internal/algebra/matrix"
	"github.com/mgvi/mgvi/internal/algebra/scaling"
	"github.com/mgvi/mgvi/internal/base/check"
	"github.com/mgvi/mgvi/internal/base/vec"
	"github.com/mgvi/mgvi/kernels"
)

// units are what the data say of a solution before it is sought. All but the
// scales themselves are of the equilibrated problem.
type units struct {
	scales   matrix.Scales
	reach    float64   // the likely ‖x‖
	omega    float64   // the likely ratio of ‖y‖ to ‖x‖
	steepest float64   // the largest cost
	stiffest float64   // the largest curvature of θ or entry of M
	rest     []float64 // the z, in the user's units, that θ alone explains
	guess    evidence  // the storage of the running estimate
}

// equilibrate scales A. A term or a region that is not separable has to take
// one scale, and columns that A leaves out take theirs from F.
func (p *saddle) equilibrate() {
	s := p.a.Scales(func(rowNorms, colNorms []float64) {
		if p.region.radius > 0 {
			scaling.Share(rowNorms)
		}
		for _, t := range p.terms {
			if t.pieces == nil {
				scaling.Share(colNorms[t.From:t.To])
			}
		}
	})
	var typical scaling.Census
	for j, size := range s.ColSize {
		if size > 0 {
			typical.Add(p.f.stiffness(j) * vec.Square(s.Col[j]))
		}
	}
	for _, t := range p.terms {
		for j := t.From; j < t.To && t.pieces != nil; j++ {
			if stiffness := p.f.stiffness(j); s.ColSize[j] == 0 && stiffness > 0 {
				s.Col[j] = math.Sqrt(cmp.Or(typical.Median(), 1) / stiffness)
			}
		}
	}
	p.useScales(s)
}

// useScales takes ω as the size of the forces over that of the bounds.
func (p *saddle) useScales(s matrix.Scales) {
	p.scales, p.rest = s, p.startAt(nil, nil)
	p.join()
	var bounds, costs, bends float64
	for i, scale := range s.Row {
		bounds += vec.Square(scale * p.region.magnitude(i))
	}
	for _, t := range p.terms {
		if t.pieces == nil {
			t.Theta.Prox(p.rest[t.From:t.To], make([]float64, t.To-t.From), 1e30)
		}
		for j := t.From; j < t.To; j++ {
			scale, cost, bend := s.Col[j], math.Abs(p.offset[j]), p.f.stiffness(j)
			if t.pieces != nil {
				k := j - t.From
				cost, bend = cost+t.pieces.Steepness(k, 0), bend+vec.At(t.pieces.Curvature, k, 0)
				p.rest[j] = min(max(vec.At(t.pieces.Kink, k, 0), p.lower[j]), p.upper[j])
			}
			if p.f.curved() && p.f.inside != nil {
				p.rest[j] = max(math.Abs(p.rest[j]), math.Abs(p.f.inside[j]))
			}
			costs, bends = costs+vec.Square(scale*cost), bends+vec.Square(scale*scale*bend)
			p.steepest, p.stiffest = max(p.steepest, scale*cost), max(p.stiffest, scale*scale*bend)
		}
	}
	costs, bends = p.Group.Total(costs), p.Group.Total(bends)/p.Group.Total(float64(p.cols))
	p.steepest, p.stiffest, p.reach = p.Group.Max(p.steepest), p.Group.Max(p.stiffest), math.Sqrt(bounds)
	if balanced := math.Sqrt(costs / bends); check.IsFinite(balanced) && p.reach < 1e-12*balanced {
		p.reach = balanced // the bounds are absent, or rounding noise
	}
	p.reach = cmp.Or(p.reach, 1)
	var opaque float64
	for _, t := range p.terms {
		if scale := s.Col[t.From]; t.pieces == nil {
			opaque += vec.Square(scale * t.steepness(scale*p.reach))
		}
	}
	opaque = p.Group.Total(opaque)
	p.steepest = max(p.steepest, math.Sqrt(opaque))
	if p.omega = math.Sqrt(costs+opaque+bends*p.reach*p.reach) / p.reach; p.omega == 0 || !check.IsFinite(p.omega) {
		p.omega = 1
	}
}

// steepness guesses the norm of the slopes of a term that is known only by its prox,
// from the step at which that moves a point of the given size a good part of the way.
// It is zero for a set, whose prox does not depend on the step.
func (t term) steepness(size float64) float64 {
	v := krylov.Probe(t.To - t.From)
	floats.Scale(size/vec.Norm(v), v)
	least, most := -100.0, 100.0 // binary logarithms of the step
	near, far := make([]float64, len(v)), make([]float64, len(v))
	t.Theta.Prox(near, v, math.Exp2(least))
	moved := func(logStep float64) float64 {
		t.Theta.Prox(far, v, math.Exp2(logStep))
		return floats.Distance(far, near, 2)
	}
	way := min(moved(most), size) / 4
	if !(way > 1e-8*size) {
		return 0
	}
	for most-least > 1 {
		if middle := (least + most) / 2; moved(middle) < way {
			least = middle
		} else {
			most = middle
		}
	}
	return way / math.Exp2(least)
}

// steps returns a step size for each entry of z.
func (p *saddle) steps() []float64 {
	steps := make([]float64, 0, p.cols+p.rows)
	for j, scale := range p.scales.Col {
		steps = append(steps, 1/(p.omega/(scale*scale)+p.f.stiffness(j)))
	}
	for _, scale := range p.scales.Row {
		steps = append(steps, scale*scale*p.omega)
	}
	return steps
}

// extent returns the largest equilibrated entries of x and y.
func (p *saddle) extent(z []float64) (x, y float64) {
	for j, scale := range p.scales.Col {
		x = max(x, math.Abs(z[j])/scale)
	}
	for i, scale := range p.scales.Row {
		y = max(y, math.Abs(z[p.cols+i])/scale)
	}
	return p.Group.Max(x), y
}

// checkRange equilibrates, and refuses data whose squares would leave float64.
func (p *saddle) checkRange() error {
	p.equilibrate()
	var bound, cost float64
	for i := range p.rows {
		bound = max(bound, p.region.magnitude(i))
	}
	for _, t := range p.terms {
		for j := 0; t.pieces != nil && j < t.To-t.From; j++ {
			cost = max(cost, t.pieces.Steepness(j, 1))
		}
	}
	return cmp.Or(
		check.Squarable("the largest bound", bound), check.Squarable("the largest cost", cost),
		check.Squarable("the largest entry of the matrices", kernels.MaxAbs(p.scales.RowSize)),
	)
}
