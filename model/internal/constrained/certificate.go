package constrained

import (
	"cmp"
	"math"

	"github.com/mgvi/mgvi/internal/base/vec"
	"github.com/mgvi/mgvi/kernels"
	"github.com/mgvi/mgvi/model/internal/session"
)

const rounding = 8 * vec.Epsilon // of a sum, as a share of its terms

// measure is the certificate of docs/models.md, at a z where the map is fz: the
// worst row, the worst column, the gap, and the rounding error of z itself.
func (p *saddle) measure(z, fz []float64, s *sizes) float64 {
	var rowGap, columnGap gap
	row, column := p.judgeRows(z[p.cols:], fz[p.cols:], s, &rowGap), 0.0
	for _, t := range p.terms {
		if t.pieces != nil {
			column = max(column, p.judgeColumns(t, z, fz, s, &columnGap))
		} else {
			column = max(column, p.judgeByProx(t, z, fz, s, &columnGap))
		}
	}
	p.Group.Sum(columnGap[:])
	x, y := p.extent(z)
	return max(
		row, p.Group.Max(column), session.Ratio(rowGap.size(s.likely)+columnGap.size(s.likely), s.objective),
		session.Ratio(vec.Epsilon*x, s.x), session.Ratio(vec.Epsilon*y, s.force),
	)
}

// beyond returns what is left of an error once rounding is forgiven.
func beyond(err, noise float64) float64 { return max(math.Abs(err)-noise, 0) }

// gap adds up residuals at their prices in two ways. Each counts beyond its noise, so
// that none cancels another. And their sum counts beyond the noise at a fair price,
// while the rounding error at any higher one counts against it.
type gap [4]float64

func (g *gap) add(residual, noise, price, fair float64) {
	fair = min(math.Abs(price), 2*fair)
	g[0] += math.Abs(price) * beyond(residual, noise)
	g[1] += price * residual
	g[2] += vec.Square(fair * noise)
	g[3] += vec.Square((math.Abs(price) - fair) * noise)
}

func (g *gap) size(likely float64) float64 {
	return max(g[0], math.Abs(g[1])-math.Sqrt(g[2])+likely*math.Sqrt(g[3]))
}

// judgeRows takes ax less any centre. A row's scale is its bound and its terms, but
// no more than the room between its bounds. Its multiplier prices its slack.
func (p *saddle) judgeRows(y, ax []float64, s *sizes, g *gap) (worst float64) {
	c, terms, noise := p.region, s.terms[p.cols:], s.noise[p.cols:]
	if c.radius > 0 {
		noise, price := vec.Norm(noise)+rounding*c.radius, vec.Norm(y)
		g.add(quotient(kernels.Dot(y, ax), price)+c.radius, noise, price, math.Inf(1))
		return session.Ratio(max(vec.Norm(ax)-c.radius-noise, 0), c.radius)
	}
	for i, v := range ax {
		excess, slack, unit := v, v, p.scales.Row[i]
		if c.centre == nil {
			excess, slack = v-c.nearest(i, v), v-c.bound(i, y[i])
		}
		g.add(slack, noise[i], y[i], s.force*unit)
		if err := beyond(excess, noise[i]); err != 0 {
			lower, upper := c.interval(i)
			scale := min(terms[i], math.Abs(c.anchor(i, -excess))+s.x/unit, cmp.Or(upper-lower, math.Inf(1)))
			worst, s.violation = max(worst, session.Ratio(err, scale)), max(s.violation, err)
		}
	}
	return worst
}

// judgeColumns finds how far each force Aᵀy − F(x) is from a slope of θ. A column's
// scale is the terms of that, and its x prices the difference.
func (p *saddle) judgeColumns(t term, x, fx []float64, s *sizes, g *gap) (worst float64) {
	for j := t.From; j < t.To; j++ {
		slope, unit := t.pieces.Subgradient(j-t.From, x[j], -fx[j]), p.scales.Col[j]
		noise := s.noise[j] + rounding*math.Abs(slope)
		g.add(slope+fx[j], noise, x[j], s.x*unit)
		if err := beyond(slope+fx[j], noise); err != 0 {
			worst = max(worst, session.Ratio(err, math.Abs(slope)+min(s.terms[j], s.paid/unit)))
		}
	}
	return worst
}

// judgeByProx takes a term that is known only by its prox as one column. It finds
// how far x moves, for its size, in a step that makes the force as large as x.
func (p *saddle) judgeByProx(t term, x, fx []float64, s *sizes, g *gap) float64 {
	x, fx, unit := x[t.From:t.To], fx[t.From:t.To], p.scales.Col[t.From]
	size := cmp.Or(vec.Norm(x), unit*cmp.Or(s.x, p.reach))
	value := t.value(x, fx)
	force := max(vec.Norm(fx), math.Abs(value)/size) + min(vec.Norm(s.terms[t.From:t.To]), s.paid/unit)
	// Without a force, the step must outrun even a barrier, which moves x by its root.
	step := min(size/force, 1e30*max(unit*unit, vec.Square(size/p.reach))/p.omega, 1e250)
	v, next := s.work[t.From:t.To], s.next[t.From:t.To]
	kernels.Update(v, x, step, fx)
	t.Theta.Prox(next, v, step)
	kernels.Update(v, x, 1, next)
	moved := beyond(vec.Norm(v), rounding*size+step*vec.Norm(s.noise[t.From:t.To]))
	if moved != 0 {
		g[0] += max(moved*force, value-t.value(next, fx)+kernels.Dot(fx, v))
	}
	return session.Ratio(moved, size)
}
