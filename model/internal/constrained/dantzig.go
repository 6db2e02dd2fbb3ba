package constrained

import (
	"context"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/mgvi/mgvi/internal/algebra/krylov"
	"github.com/mgvi/mgvi/internal/algebra/matrix"
	"github.com/mgvi/mgvi/internal/base/layers"
	"github.com/mgvi/mgvi/internal/base/vec"
	"github.com/mgvi/mgvi/kernels"
	"github.com/mgvi/mgvi/linop"
	"github.com/mgvi/mgvi/model/internal/regression/design"
	"github.com/mgvi/mgvi/model/internal/regression/workingset"
	"github.com/mgvi/mgvi/model/internal/session"
	"github.com/mgvi/mgvi/prox"
	"github.com/mgvi/mgvi/solver"
)

// SolveDantzig finds the least ‖x‖₁ with ‖Aᵀ(Ax − b)‖∞ ≤ δ.
func SolveDantzig(s *session.Session, a *matrix.View, b []float64, delta float64, start Start) (Solution, error) {
	data, err := design.New(a, b, design.Options{})
	if err != nil {
		return Solution{}, err
	}
	data.ApplyTrans(data.Correlation, data.Y) // the one from the moments is accurate only beside ‖Aⱼ‖‖b‖
	p, err := implicitSelector(s, data, delta)
	if err != nil {
		return Solution{}, err
	}
	z := p.startAt(start.X, start.Dual)
	var it solver.Iteration
	if s.Layered() && a.Storage().Explicit {
		it = newSelection(p, data, delta, z)
	} else if it, err = p.iteration(z); err != nil {
		return Solution{}, err
	}
	if kernels.MaxAbs(data.Correlation) <= delta*(1+1e-13) {
		it = session.Settled(2 * p.cols)
	}
	return p.conclude(it)
}

// newSelector returns the problem on a matrix that stands for AᵀA. It keeps inside δ
// by the given share of each correlation.
func newSelector(s *session.Session, gram linop.Matrix, correlation []float64, delta, margin float64) (*saddle, error) {
	a, err := s.Open(gram)
	if err != nil {
		return nil, err
	}
	c := region{lower: slices.Clone(correlation), upper: slices.Clone(correlation)}
	for j, v := range correlation {
		room := max(delta-margin*math.Abs(v), delta/2)
		c.lower[j], c.upper[j] = v-room, v+room
	}
	p := newSaddle(s, a, prox.L1{Weight: 1}, c)
	p.blocks, p.solvable = []Block{{gram, p.theta}}, true // a least-squares fit meets every constraint
	return p, nil
}

// implicitSelector applies AᵀA without forming it.
func implicitSelector(s *session.Session, d *design.Design, delta float64) (*saddle, error) {
	r := make([]float64, d.Rows)
	normal := func(dst, v []float64) { d.Normal(dst, r, v, nil) }
	p, err := newSelector(s, linop.FromFuncs(d.Cols, d.Cols, normal, normal), d.Correlation, delta, 0)
	if err != nil {
		return nil, err
	}
	unit := matrix.ColumnScales(d.Rows, d.Norm2).Col
	p.spread = func(rows, cols, y, x []float64) { // with |A|ᵀ|A|
		ax, ay, none := make([]float64, d.Rows), make([]float64, d.Rows), make([]float64, d.Rows)
		d.A.Terms(ax, cols, none, x)
		d.A.Terms(ay, rows, ax, y)
		d.A.Terms(ax, cols, ay, x)
		for j, v := range d.Correlation { // which the bounds, being differences, do not show
			rows[j] += math.Abs(v)
		}
	}
	if delta > 0 {
		p.chargeViolations(sync.OnceValue(func() float64 { return slater(s.Ctx, d, unit, delta) }))
	}
	p.useScales(matrix.Scales{Row: unit, Col: unit, RowSize: d.Norm2, ColSize: d.Norm2})
	return p, nil
}

// chargeViolations adds to the certificate what the worst violation may be worth, given a bound
// on ‖y‖₁ at a solution. AᵀA can be so ill conditioned that a tiny one halves the objective.
func (p *saddle) chargeViolations(dearest func() float64) {
	p.certificate = func(z []float64) mark {
		e, violation := p.examine(z), 0.0
		for i, v := range e.fz[p.cols:] {
			violation = max(violation, math.Abs(v-p.region.nearest(i, v))-rounding*e.terms[p.cols+i])
		}
		residual := p.measure(e)
		if residual > p.tolerance { // a point that fails answers for what rounding may hide too
			violation += rounding * kernels.MaxAbs(e.terms[p.cols:])
		}
		if violation > 0 {
			residual = max(residual, min(violation*dearest()/e.objective, 1))
		}
		return mark{residual, max(residual, e.strict)}
	}
}

// slater bounds the multipliers by ‖x‖₁ over the margin of an x that meets every
// constraint with one: a rough least-squares fit. It returns +Inf if it finds none.
func slater(ctx context.Context, d *design.Design, unit []float64, delta float64) float64 {
	x, correlation := make([]float64, d.Cols), make([]float64, d.Cols)
	fit := krylov.NewCGLS(krylov.System{
		Rows: d.Rows, Cols: d.Cols, DotRows: kernels.Dot, DotCols: kernels.Dot,
		Apply: func(dst, v []float64) { d.Apply(dst, floats.MulTo(x, v, unit)) },
		ApplyTrans: func(dst, r []float64) {
			d.ApplyTrans(correlation, r)
			floats.MulTo(dst, correlation, unit)
		},
	})
	fit.Reset(d.Y, vec.Epsilon)
	for steps := 50 + 10*min(d.Rows, d.Cols); steps > 0 && kernels.MaxAbs(correlation) > delta/2 && ctx.Err() == nil && fit.Step(); steps-- {
	}
	if margin := delta - kernels.MaxAbs(correlation); margin > 0 {
		return floats.Norm(floats.MulTo(x, fit.Solution(), unit), 1) / margin
	}
	return math.Inf(1)
}

// selection is the Dantzig selector as a sparse problem. A unit is a column
// together with its constraint, so that every working set is feasible.
type selection struct {
	*saddle
	d      *design.Design
	gram   *design.Gram
	delta  float64
	z, fz  []float64
	proved float64 // the certificate at z, or +Inf if only its estimate is known
}

func newSelection(p *saddle, d *design.Design, delta float64, z []float64) solver.Iteration {
	if p.farOff(z) {
		clear(z)
	}
	s := &selection{saddle: p, d: d, gram: design.NewGram(d, nil), delta: delta, z: z, fz: make([]float64, len(z))}
	for j, norm2 := range d.Norm2 {
		if norm2 == 0 {
			z[j] = 0
		}
	}
	w := workingset.New(p.Ctx, s, d.Cols, true)
	w.Begin(p.tolerance)
	return session.Recertified{Iteration: w, Measure: s.certifyOnce}
}

// certifyOnce spares a point that has just passed the several sweeps of another certificate.
func (s *selection) certifyOnce(z []float64) float64 {
	if s.proved <= s.tolerance && slices.Equal(z, s.z) {
		return s.proved
	}
	return s.certify(z).residual
}

// DiscardStart judges by the support: no solution needs more columns than A has rows.
func (s *selection) DiscardStart() bool {
	var support vec.Support
	if support.Of(s.z[:s.cols]); len(support.Places) <= s.d.Rows {
		return false
	}
	clear(s.z)
	return true
}

func (s *selection) Point() []float64 { return s.z }

func (s *selection) Assess() float64 {
	s.proved = inf
	s.Eval(s.fz, s.z)
	if residual := s.estimate(s.z, s.fz); residual > s.tolerance {
		return residual
	}
	residual := s.certificate(s.z).residual
	s.proved = residual
	for j := 0; residual > 0 && j < s.cols; j++ {
		if score := s.Score(j); score > 1e-13 && score < math.Inf(1) { // however slight, it may be worth much of the objective
			return max(residual, 2*s.tolerance)
		}
	}
	return residual
}

func (s *selection) Suspects() []int { return vec.Sequence(0, s.cols) }

func (s *selection) Score(j int) float64 {
	switch {
	case s.z[j] != 0 || s.z[s.cols+j] != 0:
		return math.Inf(1)
	case s.d.Norm2[j] == 0:
		return math.Inf(-1)
	}
	pull := math.Abs(s.fz[s.cols+j] - s.d.Correlation[j])
	return max(min(pull/(s.delta+1e-12*math.Sqrt(s.d.Norm2[j]*s.d.YY)), math.MaxFloat64), math.Abs(s.fz[j])) - 1
}

func (s *selection) Restrict(members []int, target, _ float64) (workingset.Round, error) {
	p, err := s.restricted(members)
	if err != nil {
		return nil, err
	}
	p.tolerance = min(p.tolerance, target) // the full problem may refuse a point that passes on the working set
	x, y := s.split(s.z)
	start := func(z []float64) (solver.Iteration, error) {
		return solver.Auto{}.Start(s.Ctx, p.problem(), z, solver.Settings{})
	}
	it, err := p.withFinish(start, p.startAt(vec.Gather(x, members), vec.Gather(y, members)), p)
	return workingset.NewIterate(it, target, func(z []float64) {
		vec.Scatter(x, members, z[:p.cols])
		vec.Scatter(y, members, z[p.cols:])
	}), err
}

func (s *selection) restricted(members []int) (*saddle, error) {
	if !layers.On(s.Ctx, layers.Gram) || !s.d.GramFits(len(members)) {
		return implicitSelector(s.Session, s.d.Select(members), s.delta)
	}
	s.gram.Set(members)
	g := s.gram.G
	dense, err := linop.NewDense(g.Rows, g.Cols, linop.RowMajor, g.Stride, g.Data)
	if err != nil {
		return nil, err
	}
	p, err := newSelector(s.Session, dense, vec.Gather(s.d.Correlation, members), s.delta, rounding) // so that rounding errs within δ
	if err == nil {
		p.equilibrate()
	}
	return p, err
}
