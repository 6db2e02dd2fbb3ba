package constrained

import (
	"math"

	"github.com/mgvi/mgvi/internal/algebra/matrix"
	"github.com/mgvi/mgvi/internal/algebra/piecewise"
	"github.com/mgvi/mgvi/internal/base/vec"
	"github.com/mgvi/mgvi/kernels"
	"github.com/mgvi/mgvi/model/internal/session"
	"github.com/mgvi/mgvi/prox"
	"github.com/mgvi/mgvi/solver"
)

// saddle is the problem of θ and F under Ax ∈ C, as a variational inequality in
// z = (x, y) whose map is (F(x) − Aᵀy, Ax − centre).
type saddle struct {
	*session.Session
	a            *matrix.View
	rows, cols   int
	blocks       []Block // as the user gave them; nil on a working set
	theta        prox.Operator
	terms        []term
	lower, upper []float64 // a box that holds the domain of θ
	region       region
	f            *userMap // nil if there is no F
	constant     float64  // of the objective
	solvable     bool     // by its form, so that any proof to the contrary is rounding error
	tolerance    float64  // the session's, or less on a working set

	premise     *saddle                          // whose constraints must be met for a solution to exist
	spread      func(rows, cols, y, x []float64) // stores |A||x| and |A|ᵀ|y|
	certificate func(z []float64) mark           // alone decides whether z has converged
	joint
	units
}

// term is a term of θ, with its pieces if they are known.
type term struct {
	piecewise.Part
	pieces *piecewise.Function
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

func newSaddle(s *session.Session, a *matrix.View, theta prox.Operator, c region) *saddle {
	p := &saddle{Session: s, a: a, theta: theta, region: c, tolerance: s.Settings.Tolerance, spread: a.Terms}
	p.premise = p
	p.certificate = func(z []float64) mark {
		e := p.examine(z)
		return mark{p.measure(e), e.strict}
	}
	p.rows, p.cols = a.Dims()
	for _, part := range piecewise.Split(theta, p.cols) {
		p.terms = append(p.terms, term{part, piecewise.Of(part.Theta, part.To-part.From)})
	}
	if len(p.terms) == 1 && p.terms[0].pieces != nil {
		p.lower, p.upper = p.terms[0].pieces.Lower, p.terms[0].pieces.Upper
	} else {
		p.lower, p.upper = piecewise.Domain(theta, p.cols)
	}
	return p
}

func (p *saddle) split(z []float64) (x, y []float64) { return z[:p.cols:p.cols], z[p.cols:] }

// problem returns the variational inequality of a saddle that has its scales.
func (p *saddle) problem() solver.Problem {
	var theta prox.Sum
	for _, t := range p.terms {
		if t.pieces != nil && p.Auto() { // which would otherwise make its own
			t.Theta = t.pieces
		}
		theta.Blocks = append(theta.Blocks, prox.Block{Size: t.To - t.From, Theta: t.Theta})
	}
	if p.rows > 0 {
		theta.Blocks = append(theta.Blocks, prox.Block{Size: p.rows, Theta: p.region.theta()})
	}
	problem := solver.Problem{F: p, Theta: theta, Certificate: p.estimate, Steps: p.steps(), Multipliers: p.rows}
	if p.f == nil {
		problem.F = bilinear{affine{p}}
	} else if p.f.m != nil {
		problem.F = affine{p}
	}
	return problem
}

func (p *saddle) Eval(dst, z []float64) {
	p.couple(dst, z, dst[:p.cols])
	p.region.shift(dst[p.cols:])
	if p.f != nil {
		p.f.add(dst[:p.cols], z[:p.cols], p.f.eval)
	}
}

// couple stores (Aᵀy, Ax) in dst, and negates one half of it.
func (p *saddle) couple(dst, z, half []float64) {
	p.a.ApplyBoth(dst[p.cols:], dst[:p.cols], z[:p.cols], z[p.cols:])
	vec.Negate(half)
}

func (p *saddle) Symmetry() solver.Symmetry {
	switch {
	case p.f == nil:
		return solver.Skew
	case p.rows == 0 || p.f.symmetry == solver.Skew:
		return p.f.symmetry
	}
	return solver.General
}

// affine is a saddle whose F is affine or absent.
type affine struct{ *saddle }

func (p affine) Linear(dst, z []float64) {
	if p.couple(dst, z, dst[:p.cols]); p.f != nil {
		p.f.add(dst[:p.cols], z[:p.cols], p.f.m.Apply)
	}
}

func (p affine) LinearTrans(dst, z []float64) {
	if p.couple(dst, z, dst[p.cols:]); p.f != nil {
		p.f.add(dst[:p.cols], z[:p.cols], p.f.m.ApplyTrans)
	}
}

// bilinear is a saddle without an F, on which each half of z can answer the other.
type bilinear struct{ affine }

// ByRows reports whether the multipliers should be the half that answers.
func (p bilinear) ByRows() bool { return p.a.Storage().ByRows || !p.a.Storage().Explicit }

// Relay evaluates the map at a z of which answer completes one half, part by part,
// from the same part of dst.
func (p bilinear) Relay(dst, z []float64, byRows bool, answer func(from, to int)) {
	aty, ax := p.split(dst)
	x, y := p.split(z)
	if byRows {
		p.a.Relay(ax, aty, x, y, func(from, to int) {
			if centre := p.region.centre; centre != nil {
				kernels.Update(ax[from:to], ax[from:to], 1, centre[from:to])
			}
			answer(p.cols+from, p.cols+to)
		})
		vec.Negate(aty)
		return
	}
	p.a.RelayTrans(ax, aty, x, y, func(from, to int) {
		vec.Negate(aty[from:to])
		answer(from, to)
	})
	p.region.shift(ax)
}
