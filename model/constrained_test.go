package model_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize/convex/lp"

	"github.com/mgvi/mgvi/linop"
	"github.com/mgvi/mgvi/model"
	"github.com/mgvi/mgvi/prox"
	"github.com/mgvi/mgvi/solver"
)

var (
	inf                = math.Inf(1)
	constrainedMethods = append(affineMethods[:4:4], model.ADLPMM{}, model.ADMM{})
)

// plantedLP builds a linear program with ranges around a known optimum, which
// may be degenerate, in rows and columns of any size.
func plantedLP(rng *rand.Rand) (b model.Blocks, a *mat.Dense, optimum float64) {
	m, n := oneOf(rng, 1, 4, 15, 40), oneOf(rng, 1, 5, 20, 50)
	decades, density := oneOf(rng, 0.0, 2, 6), oneOf(rng, 1, 0.2)
	a = gaussian(rng, m, n)
	unit := func(n int) []float64 {
		u := make([]float64, n)
		for i := range u {
			u[i] = math.Pow(10, decades*(rng.Float64()-0.5))
		}
		return u
	}
	rowUnit, colUnit := unit(m), unit(n)
	a.Apply(func(i, j int, v float64) float64 {
		if rng.Float64() > density {
			return 0
		}
		return v * rowUnit[i] / colUnit[j]
	}, a)
	// bounds puts v at an end of an interval or inside, and returns a multiplier to match.
	bounds := func(v, unit float64) (low, high, multiplier float64) {
		room, push := oneOf(rng, inf, unit), oneOf(rng, 0, 1, rng.Float64(), rng.Float64())/unit
		switch rng.IntN(5) {
		case 0:
			return v, v + room, push
		case 1:
			return v - room, v, -push
		case 2:
			return v, v, push * rng.NormFloat64()
		}
		return v - room, v + oneOf(rng, inf, unit), 0
	}
	x, y, c := floats.MulTo(make([]float64, n), normals(rng, n), colUnit), make([]float64, m), make([]float64, n)
	b.Lower, b.Upper = make([]float64, m), make([]float64, m)
	for i, v := range times(a, x) {
		b.Lower[i], b.Upper[i], y[i] = bounds(v, rowUnit[i])
	}
	box := prox.Box{Lower: make([]float64, n), Upper: make([]float64, n)}
	for j, v := range x {
		box.Lower[j], box.Upper[j], c[j] = bounds(v, colUnit[j])
	}
	floats.Add(c, times(a.T(), y))
	b.Blocks = []model.Block{{A: stored(a, oneOf(rng, storages[:4]...)), Theta: prox.Linear{Theta: box, C: c}}}
	return b, a, floats.Dot(c, x)
}

func TestPlantedLinearPrograms(t *testing.T) {
	eachSeed(t, 80, func(t *testing.T, rng *rand.Rand) {
		b, a, optimum := plantedLP(rng)
		s, err := b.Solve(t.Context(), solver.Settings{})
		if err != nil || math.Abs(s.Objective-optimum) > 1e-6*(1+math.Abs(optimum)) {
			t.Fatalf("objective %v, want %v: %v", s.Objective, optimum, err)
		}
		ax := times(a, s.X)
		for i, v := range ax {
			if miss := max(b.Lower[i]-v, v-b.Upper[i]); miss > 1e-7*norm(ax) {
				t.Errorf("row %d is violated by %g", i, miss)
			}
		}
	})
}

func TestBlocksAgreeWithSimplex(t *testing.T) {
	rng := newRand(1)
	a, c := gaussian(rng, 4, 9), normals(rng, 9)
	for j := range c {
		c[j] = 1 + c[j]*c[j]
	}
	b := times(a, c)
	want, _, err := lp.Simplex(c, a, b, 0, nil)
	if err != nil {
		t.Fatal(err)
	}
	block := func(from, to int) model.Block {
		return model.Block{A: a.Slice(0, 4, from, to), Theta: prox.Linear{Theta: prox.NonNegative{}, C: c[from:to]}}
	}
	for _, m := range constrainedMethods {
		problem := model.Blocks{Blocks: []model.Block{block(0, 5), block(5, 9)}, Equals: b}
		s, err := problem.Solve(t.Context(), with(m))
		if err != nil || !near(s.Objective, want, 1e-6) || !near(floats.Dot(s.Dual, b), want, 1e-6) || slices.Min(minus(c, times(a.T(), s.Dual))) < -1e-6 {
			t.Errorf("%v: objective %v and dual %v, want %v: %v", m, s.Objective, floats.Dot(s.Dual, b), want, err)
		}
		problem.Start, problem.DualStart = s.X, s.Dual
		if again, err := problem.Solve(t.Context(), solver.Settings{Method: m, Tolerance: 1e-7}); err != nil || again.Iterations > 0 {
			t.Errorf("%v from the solution: %d iterations, %v", m, again.Iterations, err)
		}
	}
}

type proxFunc func(dst, v []float64, step float64)

func (f proxFunc) Prox(dst, v []float64, step float64) { f(dst, v, step) }

func TestBlocksInClosedForm(t *testing.T) {
	row := func(v ...float64) *mat.Dense { return mat.NewDense(1, len(v), v) }
	one := func(a linop.Matrix, theta prox.Operator) []model.Block { return []model.Block{{A: a, Theta: theta}} }
	toward := func(p ...float64) prox.Operator { return prox.Translate{Theta: prox.SquaredL2{Weight: 1}, Shift: p} }
	for name, c := range map[string]struct {
		problem model.Blocks
		want    []float64
	}{
		"least norm":       {model.Blocks{Blocks: one(row(3, 4), prox.SquaredL2{Weight: 1}), Equals: []float64{25}}, []float64{3, 4}},
		"a norm":           {model.Blocks{Blocks: one(row(3, 4), prox.L2Norm{Weight: 1}), Lower: []float64{25}}, []float64{3, 4}},
		"maximum norm":     {model.Blocks{Blocks: one(row(3, 4), prox.LInfNorm{Weight: 1}), Equals: []float64{14}}, []float64{2, 2}},
		"own prox":         {model.Blocks{Blocks: one(row(3, 4), proxFunc(prox.SquaredL2{Weight: 2}.Prox)), Equals: []float64{25}}, []float64{3, 4}},
		"slack constraint": {model.Blocks{Blocks: one(row(1, 1), toward(1, 2)), Upper: []float64{10}}, []float64{1, 2}},
		"idle equality":    {model.Blocks{Blocks: one(row(1, 1), toward(1, 2)), Equals: []float64{3}}, []float64{1, 2}},
		"idle, opaque":     {model.Blocks{Blocks: one(row(1, 1), proxFunc(toward(1, 2).Prox)), Equals: []float64{3}}, []float64{1, 2}},
		"homogeneous":      {model.Blocks{Blocks: one(row(1, -1), toward(1, 3)), Equals: []float64{0}}, []float64{2, 2}},
		"x = 0":            {model.Blocks{Blocks: one(row(1, -1), toward(1, -1)), Equals: []float64{0}, Start: []float64{5, 1}}, []float64{0, 0}},
		"all zero":         {model.Blocks{Blocks: one(row(1, -1), prox.SquaredL2{Weight: 1}), Equals: []float64{0}, Start: []float64{5, 1}}, []float64{0, 0}},
		"no cost":          {model.Blocks{Blocks: one(mat.NewDense(2, 2, []float64{2, 1, 1, 3}), nil), Equals: []float64{4, 7}}, []float64{1, 2}},
		"zero optimum":     {model.Blocks{Blocks: one(row(1, 1), prox.Linear{Theta: prox.NonNegative{}, C: []float64{1, 0}}), Equals: []float64{1}}, []float64{0, 1}},
		"zero matrix":      {model.Blocks{Blocks: one(row(0, 0), toward(1, 2)), Lower: []float64{-1}}, []float64{1, 2}},
		"barrier":          {model.Blocks{Blocks: one(row(1, 2), prox.LogBarrier{Weight: 1}), Upper: []float64{4}}, []float64{2, 1}},
		"simplex":          {model.Blocks{Blocks: one(row(0, 1, 2), prox.Linear{Theta: prox.Simplex{}, C: []float64{0, 3, 4}}), Lower: []float64{1}}, []float64{0.5, 0, 0.5}},
		"tied costs":       {model.Blocks{Blocks: one(row(0, 1, -1), prox.Linear{Theta: prox.Simplex{}, C: []float64{6, 5, 5}}), Equals: []float64{0}}, []float64{0, 0.5, 0.5}},
		"cone":             {model.Blocks{Blocks: one(row(0, 3, 4), prox.Linear{Theta: prox.SecondOrderCone{}, C: []float64{1, 0, 0}}), Equals: []float64{25}}, []float64{5, 3, 4}},
		"exact fit":        {model.Blocks{Blocks: []model.Block{{A: row(2)}, {A: row(1), Theta: prox.SquaredL2{Weight: 1}}}, Equals: []float64{3}}, []float64{1.5, 0}},
		"two blocks": {model.Blocks{
			Blocks: []model.Block{{A: linop.Identity(2), Theta: prox.L1{Weight: 1}}, {A: linop.Identity(2), Theta: prox.SquaredL2{Weight: 1}}},
			Equals: []float64{3, 0.5},
		}, []float64{2, 0, 1, 0.5}},
	} {
		for _, m := range constrainedMethods {
			if s, err := c.problem.Solve(t.Context(), with(m)); err != nil || !floats.EqualApprox(s.X, c.want, 1e-6) {
				t.Errorf("%s, %v: %v, %v; want %v", name, m, s.X, err, c.want)
			}
		}
		for _, factor := range []float64{1e-10, 1e10} {
			problem := c.problem
			problem.Blocks = slices.Clone(problem.Blocks)
			for k, block := range problem.Blocks {
				if block.Theta != nil {
					problem.Blocks[k].Theta = prox.Scale{Theta: block.Theta, Factor: factor}
				}
			}
			if s, err := problem.Solve(t.Context(), solver.Settings{}); err != nil || !floats.EqualApprox(s.X, c.want, 1e-6) {
				t.Errorf("%s, with costs times %v: %v, %v; want %v", name, factor, s.X, err, c.want)
			}
		}
	}
}

func TestInfeasibleLinearPrograms(t *testing.T) {
	eachSeed(t, 60, func(t *testing.T, rng *rand.Rand) {
		b, a, _ := plantedLP(rng)
		// A new row adds up some rows that have an upper bound, and asks for more.
		m, n := a.Dims()
		y, bound, size := make([]float64, m), 0.0, 0.0
		for i, upper := range b.Upper {
			if length := norm(a.RawRowView(i)); upper < inf && length > 0 && rng.IntN(3) > 0 {
				y[i] = (1 + rng.Float64()) / length
				bound, size = bound+y[i]*upper, size+y[i]*math.Abs(upper)
			}
		}
		var grown mat.Dense
		grown.Stack(a, mat.NewDense(1, n, times(a.T(), y)))
		b.Blocks[0].A = &grown
		b.Lower, b.Upper = append(b.Lower, bound+oneOf(rng, 1, 0.1)*(size+1e-3)), append(b.Upper, inf)
		s, err := b.Solve(t.Context(), solver.Settings{})
		if s.Status != solver.Infeasible || !errors.Is(err, solver.ErrInfeasible) {
			t.Fatalf("%v: %v", s.Status, err)
		}
		box, margin := b.Blocks[0].Theta.(prox.Linear).Theta.(prox.Box), 0.0
		for i, yi := range s.Dual {
			if yi != 0 {
				margin += min(yi*b.Lower[i], yi*b.Upper[i])
			}
		}
		for j, g := range times(grown.T(), s.Dual) {
			if math.Abs(g) > 1e-13*sumAbs(floats.MulTo(make([]float64, m+1), column(&grown, j), s.Dual)) {
				margin -= max(g*box.Lower[j], g*box.Upper[j])
			}
		}
		if !(margin > 0) {
			t.Errorf("the proof has margin %v", margin)
		}
	})
}

func TestContradictionsAreFoundByEveryMethod(t *testing.T) {
	ones := mat.NewDense(2, 2, []float64{1, 1, 1, 1})
	for _, m := range constrainedMethods {
		for _, theta := range []prox.Operator{nil, prox.L1{Weight: 1}, prox.L2Norm{Weight: 1}, prox.NonNegative{}, prox.SquaredL2{Weight: 1}} {
			s, _ := model.Blocks{Blocks: []model.Block{{A: ones, Theta: theta}}, Equals: []float64{1, 2}}.Solve(t.Context(), with(m))
			if s.Status != solver.Infeasible {
				t.Errorf("%v with %T: %v", m, theta, s.Status)
			}
		}
		if s, _ := (model.Blocks{Blocks: []model.Block{{A: ones, Theta: prox.LInfBall{Radius: 1}}}, Lower: []float64{0, 2.01}}).Solve(t.Context(), with(m)); s.Status != solver.Infeasible {
			t.Errorf("%v beyond a box: %v", m, s.Status)
		}
		for sigma, want := range map[float64]solver.Status{0: solver.Infeasible, 0.7: solver.Infeasible, 0.72: solver.Converged} {
			if s, _ := (model.Denoising{A: ones, B: []float64{1, 2}, Sigma: sigma}).Solve(t.Context(), with(m)); s.Status != want {
				t.Errorf("%v at σ = %v: %v", m, sigma, s.Status)
			}
		}
	}
}

func TestNearContradictionsAreNotInfeasible(t *testing.T) {
	for _, tilt := range []float64{1e-2, 1e-4, 1e-7, 1e-11} {
		a, b := mat.NewDense(2, 2, []float64{1, 1, 1, 1 + tilt}), []float64{1, 2}
		settings := solver.Settings{MaxIterations: 5000}
		viaBlocks, _ := model.Blocks{Blocks: []model.Block{{A: a, Theta: prox.L1{Weight: 1}}}, Equals: b}.Solve(t.Context(), settings)
		viaPursuit, _ := model.BasisPursuit{A: a, B: b}.Solve(t.Context(), settings)
		for _, s := range []model.Solution{viaBlocks, viaPursuit} {
			if s.Status == solver.Infeasible || s.Status == solver.Converged && !near(s.X[1], 1/tilt, 1e-5) || tilt >= 1e-4 && s.Status != solver.Converged {
				t.Errorf("tilt %v: %v at %v", tilt, s.Status, s.X)
			}
		}
	}
}

func TestUnboundedAndBrokenBlocksDoNotConverge(t *testing.T) {
	a := mat.NewDense(1, 2, []float64{1, -1})
	nan := proxFunc(func(dst, _ []float64, _ float64) { dst[0], dst[1] = 1, math.NaN() })
	for _, m := range constrainedMethods {
		settings := solver.Settings{Method: m, MaxIterations: 3000}
		if m == (model.ADMM{}) { // each of its steps is a solve
			settings.MaxIterations = 10
		}
		if s, err := (model.Blocks{Blocks: []model.Block{{A: a, Theta: nan}}, Equals: []float64{1}}).Solve(t.Context(), settings); !errors.Is(err, solver.ErrDiverged) {
			t.Errorf("%v with a NaN prox: %v", m, s.Status)
		}
		downhill := prox.Linear{Theta: prox.NonNegative{}, C: []float64{-1, 0}}
		barrier := model.Blocks{Blocks: []model.Block{{A: mat.NewDense(1, 2, []float64{1, 1}), Theta: prox.LogBarrier{Weight: 1}}}, Equals: []float64{0}}
		if s, _ := barrier.Solve(t.Context(), settings); s.Status == solver.Converged {
			t.Errorf("%v converged at %v, outside the barrier", m, s.X)
		}
		for _, theta := range []prox.Operator{prox.Linear{Theta: prox.L2Norm{Weight: 1}, C: []float64{-1}}, prox.LogBarrier{Weight: 1}} {
			if s, _ := (model.Blocks{Blocks: []model.Block{{A: a, Theta: theta}}, Equals: []float64{0}}).Solve(t.Context(), settings); s.Status == solver.Converged {
				t.Errorf("%v converged at %v under an unbounded %T", m, s.X, theta)
			}
		}
		for _, theta := range []prox.Operator{downhill, proxFunc(downhill.Prox)} {
			if s, _ := (model.Blocks{Blocks: []model.Block{{A: a, Theta: theta}}, Equals: []float64{1}}).Solve(t.Context(), settings); s.Status == solver.Converged || s.Status == solver.Infeasible {
				t.Errorf("%v on an unbounded problem: %v", m, s.Status)
			}
		}
	}
}

// TestSplittingFollowsItsFormulas has quadratic costs, for which the
// subproblems of admm are linear systems.
func TestSplittingFollowsItsFormulas(t *testing.T) {
	const rho = 0.7
	rng := newRand(5)
	a, c := []*mat.Dense{gaussian(rng, 5, 3), gaussian(rng, 5, 4)}, normals(rng, 5)
	problem := model.Blocks{Blocks: []model.Block{{A: a[0], Theta: prox.SquaredL2{Weight: 1}}, {A: a[1], Theta: prox.SquaredL2{Weight: 1}}}, Equals: c}
	for m, minimise := range map[solver.Method]func(a *mat.Dense, x, pull []float64) []float64{
		model.ADLPMM{Rho: rho}: func(a *mat.Dense, x, pull []float64) []float64 {
			var svd mat.SVD
			svd.Factorize(a, mat.SVDNone)
			alpha := rho * math.Pow(svd.Values(nil)[0], 2)
			return scaled(1/(1+1/alpha), minus(x, scaled(rho/alpha, times(a.T(), pull))))
		},
		model.ADMM{Rho: rho}: func(a *mat.Dense, x, pull []float64) []float64 {
			var system mat.Dense
			system.Mul(a.T(), a)
			system.Add(&system, mat.NewDiagDense(len(x), slices.Repeat([]float64{1 / rho}, len(x))))
			_ = system.Inverse(&system)
			return times(&system, times(a.T(), minus(times(a, x), pull)))
		},
	} {
		x, lambda := [][]float64{make([]float64, 3), make([]float64, 4)}, make([]float64, 5)
		residual := func() []float64 { return minus(times(a[0], x[0]), minus(c, times(a[1], x[1]))) }
		s, _ := problem.Solve(t.Context(), solver.Settings{Method: m, MaxIterations: 15, Progress: func(now solver.Progress) {
			if want := slices.Concat(x[0], x[1], scaled(-1, lambda)); !floats.EqualApprox(now.X, want, 1e-8) {
				t.Fatalf("%v, iteration %d: %v, want %v", m, now.Iteration, now.X, want)
			}
			for k := range x {
				x[k] = minimise(a[k], x[k], minus(residual(), scaled(-1/rho, lambda)))
			}
			floats.AddScaled(lambda, rho, residual())
		}})
		if s.Iterations != 15 {
			t.Errorf("%v made %d iterations", m, s.Iterations)
		}
	}
}

// The solver finds the units of a cost that it knows only by its prox.
func TestOpaqueCostsInAnyUnits(t *testing.T) {
	for _, factor := range []float64{1e-14, 1e-11, 1, 1e14} {
		theta := prox.Scale{Theta: proxFunc(prox.SquaredL2{Weight: 2}.Prox), Factor: factor}
		b := model.Blocks{Blocks: []model.Block{{A: mat.NewDense(1, 2, []float64{3, 4}), Theta: theta}}, Equals: []float64{25}}
		if s, err := b.Solve(t.Context(), solver.Settings{MaxIterations: 1000}); err != nil || !floats.EqualApprox(s.X, []float64{3, 4}, 1e-6) {
			t.Errorf("costs times %v: %v, %v", factor, s.X, err)
		}
	}
}
