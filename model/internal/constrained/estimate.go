package constrained

import (
	"math"

	"github.com/mgvi/mgvi/internal/base/vec"
	"github.com/mgvi/mgvi/kernels"
)

// estimate measures guessed evidence, in which every entry's terms are as large as the largest.
func (p *saddle) estimate(z, fz []float64) float64 {
	if p.guess.terms == nil {
		vec.Allocate(len(z), &p.guess.terms, &p.guess.slope)
	}
	x, y := p.extent(z)
	typical := p.reach / math.Sqrt(p.Group.Total(float64(p.cols)))
	e := &p.guess
	*e = evidence{z: z, fz: fz, slope: e.slope, terms: e.terms}
	e.size = [2]float64{max(y+p.stiffest*x, p.omega*typical), max(x, typical)}
	for k, unit := range p.unit {
		e.terms[k] = 4 * e.size[vec.OneIf(k >= p.cols)] / unit
	}
	p.findSlopes(e)
	if value := p.Group.Total(e.objective) + p.constant; p.f == nil {
		e.objective = math.Abs(value)
	} else if p.f.quadratic() {
		e.objective = math.Abs(value + p.guessPotential(z, fz))
	} else {
		e.objective = max(math.Abs(value)+p.guessStake(z), x*y)
	}
	e.objective += p.tolerance * p.omega * typical * typical
	return p.measure(e)
}

// guessPotential needs no product, since the terms with A cancel in zᵀfz.
func (p *saddle) guessPotential(z, fz []float64) float64 {
	x, y := p.split(z)
	columns := kernels.Dot(x, fz[:p.cols]) + kernels.Dot(x, p.offset[:p.cols])
	return (p.Group.Total(columns) + kernels.Dot(y, fz[p.cols:]) - kernels.Dot(y, p.offset[p.cols:])) / 2
}

// guessStake is the work of F's offset, since F(x) is not at hand.
func (p *saddle) guessStake(z []float64) (stake float64) {
	for j, x := range z[:p.cols] {
		stake += math.Abs(x * p.offset[j])
	}
	return p.Group.Total(stake)
}
