// Package constrained is the engine of the models with constraints: their scaling,
// certificate and proof of infeasibility. The models have checked its arguments.
package constrained

import (
	"math"
	"slices"

	"github.com/mgvi/mgvi/internal/algebra/matrix"
	"github.com/mgvi/mgvi/internal/base/check"
	"github.com/mgvi/mgvi/linop"
	"github.com/mgvi/mgvi/model/internal/session"
	"github.com/mgvi/mgvi/prox"
	"github.com/mgvi/mgvi/solver"
)

// Block is model.Block, with a θ that is not nil.
type Block struct {
	A     linop.Matrix
	Theta prox.Operator
}

// Start is a starting point. Either part may be nil.
type Start struct{ X, Dual []float64 }

// Solution is model.Solution.
type Solution struct {
	solver.Result
	Objective float64
	Dual      []float64
}

// Problem is model.Blocks, with both bounds given.
type Problem struct {
	A            *matrix.View // the blocks side by side
	Blocks       []Block
	Lower, Upper []float64
	F            solver.Map // may be nil
	Jacobian     func(x []float64) linop.Matrix
	Constant     float64 // of the objective
	Start        Start
}

// Solve solves the problem by the session's method.
func Solve(s *session.Session, problem Problem) (Solution, error) {
	var theta prox.Sum
	for _, block := range problem.Blocks {
		_, n := block.A.Dims()
		theta.Blocks = append(theta.Blocks, prox.Block{Size: n, Theta: block.Theta})
	}
	c := region{lower: problem.Lower, upper: problem.Upper}
	if slices.Equal(c.lower, c.upper) {
		c = region{centre: c.lower}
	}
	p := newSaddle(s, problem.A, theta, c)
	p.blocks, p.constant = problem.Blocks, problem.Constant
	if err := s.Group.Agree(p.addMap(problem.F, problem.Jacobian)); err != nil {
		return Solution{}, err
	}
	if err := s.Group.Agree(p.checkRange()); err != nil {
		return Solution{}, err
	}
	it, err := p.iteration(p.startAt(problem.Start.X, problem.Start.Dual))
	if err != nil {
		return Solution{}, err
	}
	return p.conclude(it)
}

// startAt joins starting points that may be nil, and moves them within bounds.
func (p *saddle) startAt(x0, y0 []float64) []float64 {
	z := make([]float64, p.cols+p.rows)
	x, y := p.split(z)
	copy(x, x0)
	for j := range x {
		x[j] = min(max(x[j], p.lower[j]), p.upper[j])
	}
	for i, yi := range y0 {
		if check.IsFinite(p.region.anchor(i, yi)) {
			y[i] = yi
		}
	}
	return z
}

// iteration starts the chosen method from z, within the layers that apply.
func (p *saddle) iteration(z []float64) (solver.Iteration, error) {
	if p.scales.Col == nil {
		p.equilibrate()
	}
	if p.Auto() && p.farOff(z) {
		z = p.startAt(nil, nil)
	}
	if p.f.curved() {
		x := z[:p.cols]
		if cold := p.Group.All(slices.Equal(x, p.startAt(nil, nil)[:p.cols])); cold && p.Auto() || !p.defined(x) {
			copy(x, p.f.inside)
		}
	}
	start := func(z []float64) (solver.Iteration, error) {
		it, err := p.Start(p.problem(), z)
		if err != nil {
			return nil, err
		}
		return p.withLookout(it), nil
	}
	if p.Settings.Stop == solver.Natural {
		return start(z)
	}
	it, err := p.withFinish(start, z, p)
	return session.Recertified{Iteration: it, Measure: func(z []float64) float64 { return p.certify(z).residual }}, err
}

// farOff reports whether z is no solution, and so much larger than the data that
// its rounding errors would swamp them.
func (p *saddle) farOff(z []float64) bool {
	x, y := p.extent(z)
	return max(x, y/p.omega) > 1e6*p.reach && !(p.certify(slices.Clone(z)).residual <= p.tolerance)
}

// conclude runs an iteration in z to its end.
func (p *saddle) conclude(it solver.Iteration) (Solution, error) {
	result, err := p.Run(it)
	s := Solution{Result: result, Objective: math.NaN()}
	s.X, s.Dual = p.split(result.X)
	s.Dual = slices.Clone(proofOr(err, s.Dual))
	if theta, ok := p.theta.(prox.Valuer); ok {
		s.Objective = theta.Value(s.X) + p.f.potential(s.X)
	}
	s.Objective = p.Group.Total(s.Objective) + p.constant
	return s, err
}
