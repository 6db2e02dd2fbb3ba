package quadratic

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mgvi/mgvi/internal/base/layers"
	"github.com/mgvi/mgvi/model/internal/regression/design"
	"github.com/mgvi/mgvi/model/internal/regression/workingset"
	"github.com/mgvi/mgvi/solver"
)

// Solver minimises one model after another, each in phases. With a Gram matrix it
// iterates with momentum and then hands over to exact solves on the support, or
// sweeps if there are groups. With products alone it takes spectral steps, and turns
// to momentum if they are slow.
type Solver struct {
	pivots   pivots
	sweeps   sweeps
	spectral spectral
	iterate  *workingset.Iterate
	f        *gradient // of iterate

	ctx            context.Context
	model          *Model
	phase          phase
	z              []float64
	target, latest float64 // for the estimate
	patience       int     // the iterations that a support solve is worth; 0 if there is none
	exact          bool    // end with a support solve even if the target is met
}

type phase int

const (
	iterating phase = iota
	pivoting
	sweeping
	stepping
)

// spectralSteps is how many a model gets.
const spectralSteps = 100

// Release recycles the arrays.
func (s *Solver) Release() {
	s.pivots.factor.Release()
	s.sweeps.release()
	s.Forget()
}

// Forget says that the next Gram matrix has other entries than the last.
func (s *Solver) Forget() {
	s.sweeps.known = nil
	s.pivots.warm = s.pivots.warm || len(s.pivots.active) > 0
	s.pivots.factor.Reset()
	s.pivots.active = s.pivots.active[:0]
}

// Follow says that the next Gram matrix is the last with other members.
func (s *Solver) Follow(old, members []int) { s.pivots.follow(old, members) }

// Begin starts on a model, down to a target for its Estimate, or to the end if
// exact is set and that is cheap.
func (s *Solver) Begin(ctx context.Context, m *Model, target float64, exact bool) error {
	s.ctx, s.model, s.target, s.patience, s.exact = ctx, m, target, 0, exact
	switch direct := layers.On(ctx, layers.SupportSolve); {
	case direct && m.Penalty.Groups != nil && m.Gram.Rows+m.Columns.Rows > 0:
		s.sweeps.begin(m, target)
		s.phase = sweeping
	case m.Gram.Rows == 0 && layers.On(ctx, layers.Momentum) && layers.On(ctx, layers.Scaling):
		s.spectral.begin(m)
		s.phase, s.z = stepping, s.spectral.z
	case direct && m.Gram.Rows > 0 && s.pivots.nearlyReady(m):
		s.phase, s.z = pivoting, slices.Clone(m.X)
		s.pivots.begin(m, s.z, slices.Clone(m.G))
	default:
		if direct && m.Gram.Rows > 0 {
			s.ctx, s.patience = layers.Without(ctx, layers.SupportSolve), 16+len(m.X)/4
		}
		return s.beginMomentum(m.Guess)
	}
	return nil
}

// beginMomentum starts from a point, which it takes over, or from X if that is nil.
func (s *Solver) beginMomentum(start []float64) error {
	m := s.model
	p := solver.Problem{Steps: design.Steps(m.Diagonal, nil)}
	var scales []float64
	if m.Penalty.Groups != nil && layers.On(s.ctx, layers.Scaling) { // the solver would give a whole group one step
		scales, p.Steps = p.Steps, nil
		for j, step := range scales {
			scales[j] = math.Sqrt(step)
		}
		p.Theta = m.Penalty.Scaled(scales)
	} else {
		p.Theta = m.Penalty.Theta()
	}
	s.phase, s.f, s.z = iterating, newGradient(m, scales), slices.Clone(m.X)
	p.F, p.Certificate = s.f, s.f.estimate
	if start == nil {
		start = s.f.origin
	} else if copy(s.z, start); scales != nil {
		floats.Div(start, scales)
	}
	it, err := solver.Auto{}.Start(s.ctx, p, start, solver.Settings{})
	s.iterate = workingset.NewIterate(it, s.target, func(y []float64) { copy(s.z, s.f.scaled(s.z, y)) })
	return err
}

// Step makes one step, and reports the end.
func (s *Solver) Step() (done bool, err error) {
	switch s.phase {
	case sweeping:
		return s.sweeps.step(), nil
	case pivoting:
		return s.pivots.step(), nil
	case stepping:
		if s.latest = s.spectral.advance(s.target); s.spectral.made < spectralSteps || !(s.latest > s.target) {
			return !(s.latest > s.target), nil
		}
		return false, s.beginMomentum(s.z)
	}
	done, err = s.iterate.Step()
	if err != nil || s.patience == 0 || !(done && s.exact || s.iterate.Steps >= s.patience) {
		return done, err
	}
	s.iterate.Publish()
	g := make([]float64, len(s.z))
	s.f.Eval(g, s.z)
	s.phase = pivoting
	s.pivots.begin(s.model, s.z, g)
	return false, nil
}

// Meets reports whether the steps have also met another target.
func (s *Solver) Meets(target float64) bool {
	switch s.phase {
	case iterating:
		return s.iterate.Finished(target)
	case stepping:
		return !(s.latest > target)
	}
	return true
}

// Beta returns the step size, which for exact steps is 1.
func (s *Solver) Beta() float64 {
	switch s.phase {
	case iterating:
		return s.iterate.Beta()
	case stepping:
		return s.spectral.beta
	}
	return 1
}

// Point returns the point that has been reached.
func (s *Solver) Point() []float64 {
	if s.phase == sweeping {
		return s.sweeps.z()
	}
	if s.phase == iterating && s.iterate.Steps > 0 {
		s.iterate.Publish()
	}
	return s.z
}
