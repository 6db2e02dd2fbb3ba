package solver_test

import (
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/mgvi/mgvi/solver"
)

const nu, mu, gamma = 0.9, 0.4, 1.8

// move is one iteration as the paper writes it.
type move struct {
	next     []float64
	nextBeta float64
	gain     float64 // the least fall in squared distance to a solution that the paper proves
}

type formula func(p planted, x []float64, beta float64) move

func predict(p planted, x []float64, beta float64) (xt, e []float64) {
	xt = shrink(minus(x, beta, p.f(x)), beta)
	return xt, minus(x, 1, xt)
}

// adapt applies the rule for β, where change is the vector in r's numerator.
func adapt(p planted, x []float64, beta float64, change func(xt, e []float64) []float64) (used, next float64, xt, e []float64) {
	for {
		xt, e = predict(p, x, beta)
		switch r := beta * norm(change(xt, e)) / norm(e); {
		case r > nu:
			beta *= 2.0 / 3 * min(1, 1/r)
		case r <= mu:
			return beta, 1.5 * beta, xt, e
		default:
			return beta, beta, xt, e
		}
	}
}

func gem(p planted, x []float64, beta float64) move {
	beta, next, xt, e := adapt(p, x, beta, func(xt, _ []float64) []float64 { return minus(p.f(x), 1, p.f(xt)) })
	return move{shrink(minus(x, beta, p.f(xt)), beta), next, (1 - nu*nu) * floats.Dot(e, e)}
}

func pgaA1(p planted, x []float64, beta float64) move {
	beta, next, _, e := adapt(p, x, beta, func(_, e []float64) []float64 { return times(p.m.T(), e) })
	d := minus(e, -beta, times(p.m.T(), e))
	alpha := floats.Dot(e, e) / floats.Dot(d, d)
	return move{minus(x, gamma*alpha, d), next, gamma * (2 - gamma) * alpha * floats.Dot(e, e)}
}

func pgaA2(p planted, x []float64, beta float64) move {
	_, e := predict(p, x, beta)
	alpha := floats.Dot(e, e) / (floats.Dot(e, e) + beta*floats.Dot(e, times(p.m, e)))
	return move{minus(x, gamma*alpha, e), beta, gamma * (2 - gamma) * alpha * floats.Dot(e, e)}
}

func pgaB1(p planted, x []float64, beta float64) move {
	beta, next, xt, e := adapt(p, x, beta, func(xt, _ []float64) []float64 { return minus(p.f(x), 1, p.f(xt)) })
	d := minus(e, beta, minus(p.f(x), 1, p.f(xt)))
	alpha := floats.Dot(e, d) / floats.Dot(d, d)
	return move{minus(x, gamma*alpha, d), next, gamma * (2 - gamma) * alpha * floats.Dot(e, d)}
}

func pgaB2(p planted, x []float64, beta float64) move {
	_, e := predict(p, x, beta)
	return move{minus(x, gamma, e), beta, gamma * (2 - gamma) * (floats.Dot(e, e) - beta*floats.Dot(e, times(p.m, e)))}
}

// ista's operator is 2/3-averaged for β ≤ 1/‖M‖, which gives its gain.
func ista(p planted, x []float64, beta float64) move {
	xt, e := predict(p, x, beta)
	return move{xt, beta, floats.Dot(e, e) / 2}
}

var published = []struct {
	method  solver.Method
	formula formula
	skew    float64
	metric  float64 // the method contracts in the norm of I + metric·βM
	beta    float64 // the default, times ‖M‖; 0 for β₀ = 1
}{
	{solver.GEM{}, gem, 1, 0, 0},
	{solver.PGAA1{}, pgaA1, 1, 0, 0},
	{solver.PGAA1{}, pgaA1, 0, 0, 0},
	{solver.PGAA2{}, pgaA2, 0, 1, 1.5},
	{solver.PGAB1{}, pgaB1, 1, 0, 0},
	{solver.PGAB2{}, pgaB2, 0, -1, 0.99},
	{solver.ISTA{}, ista, 0, 0, 1},
}

func trajectory(t *testing.T, p planted, m solver.Method, stop solver.Stop) (path []solver.Progress) {
	t.Helper()
	_, _ = solver.Solve(t.Context(), p.problem(t), p.x0, solver.Settings{
		Method: m, Stop: stop, MaxIterations: 25, Tolerance: 1e-300,
		Progress: func(now solver.Progress) {
			now.X = slices.Clone(now.X)
			path = append(path, now)
		},
	})
	if len(path) != 26 || !slices.Equal(path[0].X, p.x0) {
		t.Fatalf("%v: %d iterates, or the first is not the start", m, len(path))
	}
	return path
}

func TestMethodsFollowTheirFormulas(t *testing.T) {
	for _, c := range published {
		for seed := range uint64(4) {
			p := plant(seed, 19+7*int(seed), 1, c.skew)
			path := trajectory(t, p, c.method, solver.Stop(seed%2))
			var svd mat.SVD
			svd.Factorize(p.m, mat.SVDNone)
			x, beta := p.x0, path[0].Beta
			if scaled := beta * svd.Values(nil)[0]; c.beta == 0 && beta != 1 || c.beta > 0 && (scaled < 0.995*c.beta || scaled > 1.002*c.beta) {
				t.Errorf("%v: the default β is %v, or %v/‖M‖", c.method, beta, scaled)
			}
			for _, now := range path[1:] {
				want := c.formula(p, x, beta)
				x, beta = want.next, want.nextBeta
				if !floats.EqualApprox(now.X, x, 1e-10) || !floats.EqualApprox([]float64{now.Beta / beta}, []float64{1}, 1e-9) {
					t.Fatalf("%v, seed %d: iteration %d is %g from the formula, with β = %v for %v", c.method, seed, now.Iteration, floats.Distance(now.X, x, 2), now.Beta, beta)
				}
			}
		}
	}
}

func TestMethodsContract(t *testing.T) {
	for _, c := range published {
		for seed := range uint64(4) {
			p := plant(seed+10, 30, 1, c.skew)
			path := trajectory(t, p, c.method, solver.Natural)
			for k, now := range path[:len(path)-1] {
				distance2 := func(x []float64) float64 {
					v := minus(x, 1, p.solution)
					return floats.Dot(v, minus(v, -c.metric*now.Beta, times(p.m, v)))
				}
				gain := c.formula(p, now.X, now.Beta).gain
				if fall := distance2(now.X) - distance2(path[k+1].X); !(gain > 0 && fall >= gain*(1-1e-9)) {
					t.Fatalf("%v, seed %d, iteration %d: the squared distance fell by %g, short of %g", c.method, seed, k, fall, gain)
				}
			}
		}
	}
}

func TestIterationsAllocateNothing(t *testing.T) {
	for _, skew := range []float64{0, 1} {
		p := plant(1, 40, 0.01, skew)
		methods := allMethods
		if skew > 0 {
			methods = affineMethods
		}
		for _, m := range methods {
			it, err := m.Start(t.Context(), p.problem(t), p.x0, solver.Settings{})
			if err != nil {
				t.Fatal(err)
			}
			allocations := testing.AllocsPerRun(4, func() { // the mean is rounded down, which forgives the runtime's own
				for range 16 {
					if err := it.Step(); err != nil {
						t.Fatal(err)
					}
					it.Keep()
				}
			})
			if allocations > 0 {
				t.Errorf("%v: %v allocations in 16 iterations", m, allocations)
			}
		}
	}
}

// counted is a symmetric map that counts its products.
type counted struct {
	solver.Affine
	products int
}

func (c *counted) Eval(dst, x []float64)        { c.products++; c.Affine.Eval(dst, x) }
func (c *counted) Linear(dst, v []float64)      { c.products++; c.Affine.Linear(dst, v) }
func (c *counted) LinearTrans(dst, v []float64) { c.products++; c.Affine.LinearTrans(dst, v) }
func (c *counted) Symmetry() solver.Symmetry    { return solver.Symmetric }

func TestNoProductIsRepeated(t *testing.T) {
	const short = 1e-9 // a β that is never cut
	for m, want := range map[solver.Method]int{
		solver.GEM{Beta: short}: 2, solver.PGAA1{Beta: short}: 2, solver.PGAB1{Beta: short}: 2,
		solver.PGAA2{}: 1, solver.PGAB2{}: 1, solver.ISTA{}: 1,
	} {
		p := plant(2, 20, 1, 0)
		problem := p.problem(t)
		f := &counted{Affine: problem.F.(solver.Affine)}
		problem.F = f
		it, err := m.Start(t.Context(), problem, p.x0, solver.Settings{})
		if err != nil {
			t.Fatal(err)
		}
		f.products = 0
		for range 10 {
			if err := it.Step(); err != nil {
				t.Fatal(err)
			}
		}
		if f.products != 10*want {
			t.Errorf("%v: %d products in 10 iterations, want %d", m, f.products, 10*want)
		}
	}
}
