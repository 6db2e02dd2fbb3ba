package constrained

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mgvi/mgvi/internal/base/vec"
	"github.com/mgvi/mgvi/linop"
	"github.com/mgvi/mgvi/model/internal/session"
	"github.com/mgvi/mgvi/prox"
	"github.com/mgvi/mgvi/solver"
)

// minimax solves a game as the linear program
//
//	minimise v   subject to   Ãx ≤ v·1,  Σx = 1,  x ≥ 0,
//
// with Ã the payoffs less their median, over their spread. Unlike two
// simplices, that admits scaling and a solve on the support. The multipliers
// are −y and the value.
type minimax struct {
	solver.Iteration
	f     *payoff
	shift float64
}

func newMinimax(s *session.Session, a linop.Matrix, f *payoff, strategies []float64) (solver.Iteration, error) {
	m, n := f.rows, f.cols
	var shift []float64
	if math.Abs(f.median) > f.spread/8 {
		shift = slices.Repeat([]float64{f.median}, n)
	}
	payoffs, err1 := linop.Standardized(a, shift, slices.Repeat([]float64{1 / f.spread}, n))
	value, err2 := linop.NewDense(m, 1, linop.ColMajor, 0, slices.Repeat([]float64{-1}, m))
	total, err3 := linop.NewDense(1, n+1, linop.RowMajor, 0, append(slices.Repeat([]float64{1}, n), 0))
	bounds, err4 := linop.HStack(payoffs, value)
	stack, err5 := linop.VStack(bounds, total)
	view, err6 := s.Open(stack)
	if err := cmp.Or(err1, err2, err3, err4, err5, err6); err != nil {
		return nil, err
	}
	theta := prox.Sum{Blocks: []prox.Block{{Size: n, Theta: prox.NonNegative{}}, {Size: 1, Theta: prox.Linear{Theta: prox.Zero{}, C: []float64{1}}}}}
	p := newSaddle(s, view, theta, region{lower: append(slices.Repeat([]float64{math.Inf(-1)}, m), 1), upper: append(make([]float64, m), 1)})
	p.equilibrate()
	g := &minimax{f: f, shift: vec.At(shift, 0, 0)}
	z, fz := slices.Concat(strategies[:n], []float64{0}, strategies[n:], []float64{0}), make([]float64, n+m+2)
	vec.Negate(z[n+1:])
	p.Eval(fz, z)
	z[n], z[n+1+m] = slices.Max(fz[n+1:n+1+m]), slices.Min(fz[:n])
	var err error
	g.Iteration, err = p.withFinish(func(z []float64) (solver.Iteration, error) {
		problem := p.problem()
		problem.Certificate = g.estimate
		return s.Start(problem, z)
	}, z, g)
	return g, err
}

// estimate is the game's certificate at the normalised strategies.
func (g *minimax) estimate(z, fz []float64) float64 {
	m, n := g.f.rows, g.f.cols
	xTotal, yTotal := fz[n+1+m], -floats.Sum(z[n+1:n+1+m])
	if xTotal <= 0 || yTotal <= 0 {
		return math.Inf(1)
	}
	gap := (slices.Max(fz[n+1:n+1+m])+z[n])/xTotal - (slices.Min(fz[:n])+z[n+1+m])/yTotal
	return g.f.estimateGap(gap*g.f.spread, z[n]/xTotal*g.f.spread+g.shift)
}

func (g *minimax) certify(z []float64) mark {
	gap := g.f.certify(g.strategies(z))
	return mark{gap, gap}
}

func (g *minimax) Certify() ([]float64, float64) {
	z, _ := g.Iteration.Certify()
	z = g.strategies(z)
	return z, g.f.certify(z)
}

// strategies returns the probabilities that a point of the program stands for.
func (g *minimax) strategies(z []float64) []float64 {
	m, n := g.f.rows, g.f.cols
	z = slices.Concat(z[:n], z[n+1:n+1+m])
	for _, strategy := range [...][]float64{z[:n], z[n:]} {
		if floats.Sum(strategy) == 0 {
			floats.AddConst(1, strategy)
		}
		total := floats.Sum(strategy)
		for i, v := range strategy {
			strategy[i] = math.Abs(v / total)
		}
	}
	return z
}
