package constrained

import (
	"math"
	"slices"

	"github.com/mgvi/mgvi/kernels"
)

// A judge measures how far a point is from a solution.
type judge interface {
	// estimate is cheap, given the map at z, and errs on the side of passing.
	estimate(z, fz []float64) float64
	// certify is the last word. It may put the dust in z to zero.
	certify(z []float64) float64
}

// estimate takes every entry's terms to be as large as the largest.
func (p *saddle) estimate(z, fz []float64) float64 {
	s := p.guess.allocate(p)
	x, y := p.extent(z)
	typical := p.reach / math.Sqrt(p.Group.Total(float64(p.cols)))
	force := max(y+p.stiffest*x, p.omega*typical)
	for j, scale := range p.scales.Col {
		s.terms[j] = force / scale
	}
	for i, scale := range p.scales.Row {
		s.terms[p.cols+i] = max(x, typical) / scale
	}
	kernels.Combine(s.noise, 4*rounding, s.terms, 0, s.terms)
	if p.explain(s, z, fz, nil); math.IsInf(s.objective, 1) {
		return 1
	}
	s.x, s.force = max(s.x, typical), max(s.force, force)
	s.paid = s.force
	s.objective += p.tolerance * p.omega * typical * typical
	if p.f != nil && !p.f.quadratic() { // F(x) is not at hand
		s.objective = max(s.objective, x*y)
	}
	return p.measure(z, fz, s)
}

// certify also tries z without its smallest entries, since a row whose terms only
// tend to zero never passes a relative test.
func (p *saddle) certify(z []float64) float64 {
	fz := make([]float64, len(z))
	best := p.exact(z, fz)
	if !(best > p.tolerance && p.estimate(z, fz) <= 100*p.tolerance) {
		return best
	}
	x, y := p.extent(z)
	cuts := [][2]float64{{1e-13, 1e-13}, {1e-10, 1e-10}, {1e-7, 1e-7}, {1e-10, 1}, {1, 1e-10}, {1, 1}}
	given, last := slices.Clone(z), slices.Clone(z)
	for _, cut := range cuts {
		tidy := p.withoutDust(given, cut[0]*x, cut[1]*y)
		if p.Group.All(slices.Equal(tidy, last)) {
			continue
		}
		last = tidy
		if residual := p.exact(tidy, fz); residual < min(best, max(1e-3, p.tolerance)) {
			if copy(z, tidy); residual <= p.tolerance {
				return residual
			}
			best = residual
		}
	}
	return best
}

// exact is the certificate from scratch. It leaves the map in fz.
func (p *saddle) exact(z, fz []float64) float64 {
	p.Eval(fz, z)
	s := p.survey(z, fz)
	if math.IsInf(s.objective, 1) { // z is outside the domain of θ
		return 1
	}
	residual := p.measure(z, fz, s)
	if residual > p.tolerance { // a point that fails answers for what rounding may hide too
		s.violation += kernels.MaxAbs(s.noise[p.cols:])
	}
	if p.dearest != nil && s.violation > 0 {
		residual = max(residual, min(s.violation*p.dearest()/s.objective, 1))
	}
	return residual
}
