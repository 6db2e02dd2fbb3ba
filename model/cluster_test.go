package model_test

import (
	"math"
	"slices"
	"strings"
	"sync"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/mgvi/mgvi/linop"
	"github.com/mgvi/mgvi/model"
	"github.com/mgvi/mgvi/prox"
	"github.com/mgvi/mgvi/solver"
)

// goroutineRank is a solver.Cluster whose ranks are goroutines.
type goroutineRank struct {
	rank  int
	links [][]chan []float64 // from, to
}

func (g goroutineRank) Rank() int       { return g.rank }
func (g goroutineRank) Size() int       { return len(g.links) }
func (g goroutineRank) Sum(v []float64) { g.reduce(v, func(a, b float64) float64 { return a + b }) }
func (g goroutineRank) Max(v []float64) { g.reduce(v, math.Max) }

func (g goroutineRank) reduce(v []float64, merge func(a, b float64) float64) {
	for _, link := range g.links[g.rank] {
		link <- slices.Clone(v)
	}
	copy(v, <-g.links[0][g.rank])
	for _, from := range g.links[1:] {
		other := <-from[g.rank]
		if len(other) != len(v) {
			panic("the ranks are out of step")
		}
		for i := range v {
			v[i] = merge(v[i], other[i])
		}
	}
}

type outcome struct {
	model.Solution
	err error
}

// spread runs solve on each rank, checks that they agree, and joins their X.
func spread(t *testing.T, size int, m solver.Method, solve func(rank int, s solver.Settings) (model.Solution, error)) outcome {
	t.Helper()
	links, outcomes := make([][]chan []float64, size), make([]outcome, size)
	for from := range links {
		for range size {
			links[from] = append(links[from], make(chan []float64, 2))
		}
	}
	var ranks sync.WaitGroup
	for rank := range size {
		ranks.Go(func() {
			outcomes[rank].Solution, outcomes[rank].err = solve(rank, solver.Settings{Method: m, Cluster: goroutineRank{rank, links}})
		})
	}
	ranks.Wait()
	all := outcomes[0]
	for _, o := range outcomes[1:] {
		if o.Status != all.Status || o.Iterations != all.Iterations || o.Objective != all.Objective || !slices.Equal(o.Dual, all.Dual) {
			t.Errorf("%v: the ranks disagree: %+v and %+v", m, all, o)
		}
		all.X = append(all.X, o.X...)
	}
	return all
}

// share returns the columns of a rank: rank 1 has none.
func share(a *mat.Dense, rank int) linop.Matrix {
	m, n := a.Dims()
	if rank == 1 {
		return must(linop.NewDense(m, 0, linop.RowMajor, 0, []float64{}))
	}
	return a.Slice(0, m, rank/2*n/3, min(n/3+rank*n, n))
}

func TestClusterReachesTheSameAnswer(t *testing.T) {
	rng := newRand(1)
	a := gaussian(rng, 15, 24)
	b := times(a, sparseVector(rng, 24, 3))
	lasso := func(a linop.Matrix, s solver.Settings) (model.Solution, error) {
		fit, err := model.Lasso{A: a, B: b, LambdaRatio: 0.1, Intercept: true, Standardize: true}.Solve(t.Context(), s)
		return model.Solution{Result: fit.Result, Objective: fit.Objective, Dual: []float64{fit.Intercept, fit.Lambda}}, err
	}
	denoising := func(sigma float64) func(linop.Matrix, solver.Settings) (model.Solution, error) {
		return func(a linop.Matrix, s solver.Settings) (model.Solution, error) {
			return model.Denoising{A: a, B: b, Sigma: sigma}.Solve(t.Context(), s)
		}
	}
	blocks := func(a linop.Matrix, s solver.Settings) (model.Solution, error) {
		problem := model.Blocks{Lower: b}
		if _, n := a.Dims(); n > 0 {
			problem.Blocks = []model.Block{{A: a, Theta: prox.ElasticNet{L1: 1, L2: 1}}}
		}
		return problem.Solve(t.Context(), s)
	}
	for k, solve := range []func(linop.Matrix, solver.Settings) (model.Solution, error){lasso, denoising(0), denoising(1), blocks} {
		want, methods := must(solve(a, solver.Settings{})), affineMethods
		if k == 0 {
			methods = lassoMethods
		}
		for _, m := range methods {
			got := spread(t, 3, m, func(rank int, s solver.Settings) (model.Solution, error) { return solve(share(a, rank), s) })
			if got.err != nil || !near(got.Objective, want.Objective, 1e-6) || !floats.EqualApprox(got.X, want.X, 1e-4) {
				t.Errorf("model %d, %v: objective %v, want %v: %v", k, m, got.Objective, want.Objective, got.err)
			}
		}
	}
}

func TestClusterSharesAFailure(t *testing.T) {
	rng := newRand(2)
	a, b := gaussian(rng, 15, 6), normals(rng, 15)
	solve := func(rank int, s solver.Settings) (model.Solution, error) {
		return model.BasisPursuit{A: share(a, rank), B: b}.Solve(t.Context(), s)
	}
	for _, m := range affineMethods {
		if got := spread(t, 3, m, solve); got.Status != solver.Infeasible {
			t.Errorf("%v: %v", m, got.err)
		}
	}
	a.Set(3, 5, math.NaN())
	for _, m := range affineMethods {
		if got := spread(t, 3, m, solve); got.err == nil || !strings.Contains(got.err.Error(), "rank 2") {
			t.Errorf("%v: %v", m, got.err)
		}
	}
}
