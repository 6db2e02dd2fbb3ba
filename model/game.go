package model

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mgvi/mgvi/internal/check"
	"github.com/mgvi/mgvi/internal/design"
	"github.com/mgvi/mgvi/linop"
	"github.com/mgvi/mgvi/prox"
	"github.com/mgvi/mgvi/solver"
)

// Game is the zero-sum game
//
//	min over x, max over y, of yᵀAx,
//
// where x and y are probability vectors over the columns and the rows.
//
// Its certificate is the gap max(Ax) − min(Aᵀy) between the players' bounds,
// over the standard deviation of the payoffs, or over yᵀ|A|x if that is less.
type Game struct {
	A         linop.Matrix
	Start     []float64 // x; nil means uniform
	DualStart []float64 // y; nil means uniform
}

// Solve solves the game. Dual is y, and Objective is yᵀAx. The methods that
// apply are those for a general or affine F.
func (g Game) Solve(ctx context.Context, settings solver.Settings) (Solution, error) {
	s, err := beginAlone(ctx, settings)
	if err != nil {
		return Solution{}, err
	}
	defer s.close()
	a, err := s.open(g.A)
	if err != nil {
		return Solution{}, err
	}
	rows, cols := a.Dims()
	if err := cmp.Or(checkStart(g.Start, cols), check.Optional("the dual starting point", g.DualStart, rows, "rows of A")); err != nil {
		return Solution{}, err
	}
	f, err := newPayoff(s, a)
	if err != nil {
		return Solution{}, err
	}
	theta := prox.Sum{Blocks: []prox.Block{{Size: cols, Theta: prox.Simplex{}}, {Size: rows, Theta: prox.Simplex{}}}}
	z := append(startOrZeros(g.Start, cols), startOrZeros(g.DualStart, rows)...)
	theta.Prox(z, z, 1)
	steps := slices.Repeat([]float64{1 / cmp.Or(f.spread, 1)}, len(z))
	it, err := s.start(solver.Problem{F: f, Theta: theta, Certificate: f.gap, Steps: steps, Multipliers: rows}, z)
	if err != nil {
		return Solution{}, err
	}
	result, err := s.run(it)
	solution := Solution{Result: result, Dual: result.X[cols:]}
	solution.X = result.X[:cols:cols]
	a.Apply(f.rowSums, solution.X)
	solution.Objective = floats.Dot(f.rowSums, solution.Dual)
	return solution, err
}

// payoff is F(x, y) = (Aᵀy, −Ax).
type payoff struct {
	a            *design.Matrix
	cols         int
	mean, spread float64 // of the entries
	offset       float64 // taken off every entry
	tolerance    float64

	rowSums, colSums []float64
}

func newPayoff(s *session, a *design.Matrix) (*payoff, error) {
	rows, cols := a.Dims()
	f := &payoff{a: a, cols: cols, tolerance: s.settings.Tolerance, rowSums: make([]float64, rows), colSums: make([]float64, cols)}
	d, err := design.New(a, f.rowSums, design.Options{Intercept: true})
	if err != nil {
		return nil, err
	}
	f.mean = floats.Sum(d.Mean) / float64(cols)
	for j, mean := range d.Mean {
		f.spread += (d.Variance[j] + square(mean-f.mean)) / float64(cols)
	}
	f.spread = math.Sqrt(f.spread)
	if s.auto() { // the same game, with a far smaller Lipschitz constant
		f.offset = f.mean
	}
	return f, nil
}

func (f *payoff) Eval(dst, z []float64)     { f.Linear(dst, z) }
func (f *payoff) Symmetry() solver.Symmetry { return solver.Skew }

func (f *payoff) Linear(dst, z []float64) {
	x, y, aty, ax := z[:f.cols], z[f.cols:], dst[:f.cols], dst[f.cols:]
	f.a.ApplyBoth(ax, aty, x, y)
	if f.offset != 0 {
		floats.AddConst(-f.offset*floats.Sum(y), aty)
		floats.AddConst(-f.offset*floats.Sum(x), ax)
	}
	negate(ax)
}

func (f *payoff) LinearTrans(dst, z []float64) {
	f.Linear(dst, z)
	negate(dst)
}

// gap is the certificate. A few huge payoffs that nobody plays would make the
// spread alone too lenient.
func (f *payoff) gap(z, fz []float64) float64 {
	const resolution = 1e-6 // of the payoffs, below which a scale would ask for too much
	gap := max(-slices.Min(fz[f.cols:])-slices.Min(fz[:f.cols]), 0)
	scale := f.spread
	if gap <= f.tolerance*scale && f.a.Storage().Explicit {
		f.a.AbsSums(f.rowSums, f.colSums, z[f.cols:], z[:f.cols])
		scale = min(scale, floats.Sum(f.rowSums))
	}
	return ratio(gap, max(scale, resolution*max(f.spread, math.Abs(f.mean))))
}
