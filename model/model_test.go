package model_test

import (
	"context"
	"errors"
	"math"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/mgvi/mgvi/linop"
	"github.com/mgvi/mgvi/model"
	"github.com/mgvi/mgvi/prox"
	"github.com/mgvi/mgvi/solver"
)

type solveFunc func(context.Context, solver.Settings) (solver.Result, error)

// resultOf forgets what is particular to a model.
func resultOf[T model.Fit | model.Solution | model.PathFit](solve func(context.Context, solver.Settings) (T, error)) solveFunc {
	return func(ctx context.Context, s solver.Settings) (result solver.Result, err error) {
		outcome, err := solve(ctx, s)
		switch o := any(outcome).(type) {
		case model.Fit:
			result = o.Result
		case model.Solution:
			result = o.Result
		case model.PathFit:
			if len(o.Fits) > 0 {
				result = o.Fits[len(o.Fits)-1].Result
			}
		}
		return result, err
	}
}

// everyModel states each model on a square matrix with n columns.
func everyModel(a linop.Matrix, b, start []float64) map[string]solveFunc {
	labels := make([]float64, len(b))
	for i, v := range b {
		labels[i] = math.Copysign(1, v) + 0*v
	}
	return map[string]solveFunc{
		"lasso":    resultOf(model.Lasso{A: a, B: b, LambdaRatio: 0.05, Intercept: true, Start: start}.Solve),
		"path":     resultOf(model.Path{Lasso: model.Lasso{A: a, B: b, Start: start}, Count: 3, MinRatio: 0.01}.Solve),
		"group":    resultOf(model.GroupLasso{A: a, B: b, Groups: [][]int{{0, 1}}, LambdaRatio: 0.1, Start: start}.Solve),
		"logistic": resultOf(model.Logistic{A: a, Labels: labels, LambdaRatio: 0.1, Start: start}.Solve),
		"pursuit":  resultOf(model.BasisPursuit{A: a, B: b, Start: start}.Solve),
		"denoise":  resultOf(model.Denoising{A: a, B: b, Sigma: 0.1, Start: start}.Solve),
		"dantzig":  resultOf(model.Dantzig{A: a, B: b, Delta: 0.1, Start: start}.Solve),
		"blocks":   resultOf(model.Blocks{Blocks: []model.Block{{A: a, Theta: prox.L1{Weight: 1}}}, Lower: b, Start: start}.Solve),
		"lcp":      resultOf(model.LCP{M: a, Q: b, Start: start}.Solve),
		"game":     resultOf(model.Game{A: a, Start: start}.Solve),
	}
}

// monotoneMatrix is far from singular too.
func monotoneMatrix(n int) (*mat.Dense, []float64) {
	rng := newRand(9)
	g := gaussian(rng, n, n)
	a := mat.NewDense(n, n, nil)
	a.Sub(g, g.T())
	a.Add(a, mat.NewDiagDense(n, slices.Repeat([]float64{2}, n)))
	return a, normals(rng, n)
}

func TestSolvesShareTheirInput(t *testing.T) {
	a, b := monotoneMatrix(24)
	start := slices.Repeat([]float64{-0.01}, 24)
	before, goroutines := slices.Concat(a.RawMatrix().Data, b, start), runtime.NumGoroutine()
	for name, solve := range everyModel(a, b, start) {
		want := must(solve(t.Context(), solver.Settings{}))
		var solves sync.WaitGroup
		for range 3 {
			solves.Go(func() {
				if got, err := solve(t.Context(), solver.Settings{}); err != nil || !slices.Equal(got.X, want.X) {
					t.Errorf("%s differs from run to run: %v", name, err)
				}
			})
		}
		solves.Wait()
	}
	if !slices.Equal(before, slices.Concat(a.RawMatrix().Data, b, start)) {
		t.Error("the input was changed")
	}
	checkNoneLeft(t, goroutines)
}

// checkNoneLeft is patient, since a goroutine ends a little after it says so.
func checkNoneLeft(t *testing.T, goroutines int) {
	t.Helper()
	for start := time.Now(); runtime.NumGoroutine() > goroutines; time.Sleep(time.Millisecond) {
		if time.Since(start) > 30*time.Second {
			t.Fatalf("%d goroutines were left", runtime.NumGoroutine()-goroutines)
		}
	}
}

func TestCanceledSolvesReturnAPoint(t *testing.T) {
	const n = 300 // enough for threads
	a, b := monotoneMatrix(n)
	defer checkNoneLeft(t, runtime.NumGoroutine())
	for name, solve := range everyModel(a, b, nil) {
		for _, at := range []int{0, 1, 5} {
			ctx, cancel := context.WithCancel(t.Context())
			best := math.Inf(1)
			result, err := solve(ctx, solver.Settings{Progress: func(now solver.Progress) {
				if now.Iteration == 0 {
					best = now.Residual
				}
				if best = min(best, now.Residual); now.Iteration == at && best > 0 {
					cancel()
				}
			}})
			cancel()
			if !errors.Is(err, context.Canceled) || result.Status != solver.Canceled || result.Iterations != at || len(result.X) != n || !(result.Residual <= 1.5*best) {
				t.Errorf("%s at %d: %v after %d iterations, at residual %v where %v was seen", name, at, result.Status, result.Iterations, result.Residual, best)
			}
		}
	}
}

func refused(t *testing.T, name, want string, solve solveFunc, settings solver.Settings) {
	t.Helper()
	result, err := solve(t.Context(), settings)
	if err == nil || !strings.Contains(err.Error(), want) || errors.Is(err, solver.ErrNotConverged) || result.Status != solver.Unsolved {
		t.Errorf("%s: got %v, %v; want an error about %q", name, result.Status, err, want)
	}
}

func TestEveryModelRefusesBadData(t *testing.T) {
	a, b := monotoneMatrix(4)
	spoil := func(v float64) *mat.Dense {
		spoilt := mat.DenseCopyOf(a)
		spoilt.Set(2, 1, v)
		return spoilt
	}
	for _, c := range []struct {
		want     string
		a        linop.Matrix
		b, start []float64
	}{
		{"row 3, column 2", spoil(math.NaN()), b, nil},
		{"row 3, column 2", stored(spoil(-inf), "csc"), b, nil},
		{"nil", nil, b, nil},
		{"nil", (*mat.Dense)(nil), b, nil},
		{"0", &mat.Dense{}, b, nil},
		{"3 entries", a, b, b[:3]},
		{"entry 2", a, b, []float64{0, inf, 0, 0}},
		{"3", a, b[:3], nil},
		{"NaN", a, []float64{1, 2, math.NaN(), -1}, nil},
	} {
		for name, solve := range everyModel(c.a, c.b, c.start) {
			if name != "game" || slices.Equal(c.b, b) {
				refused(t, name, c.want, solve, solver.Settings{})
			}
		}
	}
	for name, solve := range everyModel(a, b, nil) {
		refused(t, name, "tolerance", solve, solver.Settings{Tolerance: -1})
		refused(t, name, "gamma", solve, with(solver.PGAB1{Gamma: 3}))
	}
}

func TestMatrixFreeNaNNeverConverges(t *testing.T) {
	a, b := monotoneMatrix(12)
	op := must(linop.From(a))
	for _, healthy := range []int{0, 3, 14, 30} {
		var calls int
		broken := linop.FromFuncs(12, 12, func(dst, x []float64) {
			if op.Apply(dst, x); calls >= healthy {
				dst[5] = math.NaN()
			}
			calls++
		}, op.ApplyTrans)
		for name, solve := range everyModel(broken, b, nil) {
			calls = 0
			if result, _ := solve(t.Context(), solver.Settings{}); result.Status != solver.Diverged && result.Status != solver.Unsolved && calls > healthy {
				t.Errorf("%s after %d healthy products: %v", name, healthy, result.Status)
			}
		}
	}
}

func TestBadParametersAreRefused(t *testing.T) {
	a, b := monotoneMatrix(2)
	one, lasso := []model.Block{{A: a}}, model.Lasso{A: a, B: b}
	for want, solve := range map[string]solveFunc{
		"lambda is -1":         resultOf(model.Lasso{A: a, B: b, Lambda: -1}.Solve),
		"both set":             resultOf(model.Lasso{A: a, B: b, Lambda: 1, LambdaRatio: 1}.Solve),
		"L2 weight is +Inf":    resultOf(model.Lasso{A: a, B: b, L2: inf}.Solve),
		"entry 2 is -1":        resultOf(model.Lasso{A: a, B: b, Weights: []float64{1, -1}}.Solve),
		"all zero":             resultOf(model.Lasso{A: a, B: b, RowWeights: []float64{0, 0}}.Solve),
		"rescale":              resultOf(model.Lasso{A: a, B: scaled(1e200, b)}.Solve),
		"column 1 of A is too": resultOf(model.Lasso{A: mat.NewDense(2, 1, []float64{1e200, 3e200}), B: b}.Solve),
		"sigma is NaN":         resultOf(model.Denoising{A: a, B: b, Sigma: math.NaN()}.Solve),
		"delta is -1":          resultOf(model.Dantzig{A: a, B: b, Delta: -1}.Solve),
		"label 2 is 2":         resultOf(model.Logistic{A: a, Labels: []float64{1, 2}}.Solve),
		"one class":            resultOf(model.Logistic{A: a, Labels: []float64{1, 1}, Intercept: true}.Solve),
		"group":                resultOf(model.GroupLasso{A: a, B: b, Groups: [][]int{{0, 1}, {1}}}.Solve),
		"square":               resultOf(model.LCP{M: a.Slice(0, 2, 0, 1), Q: b}.Solve),
		"q is too":             resultOf(model.LCP{M: a, Q: scaled(1e-170, b)}.Solve),
		"largest bound":        resultOf(model.Blocks{Blocks: one, Equals: scaled(1e-170, b)}.Solve),
		"no blocks":            resultOf(model.Blocks{Equals: b}.Solve),
		"no constraints":       resultOf(model.Blocks{Blocks: one}.Solve),
		"both Equals":          resultOf(model.Blocks{Blocks: one, Equals: b, Lower: b}.Solve),
		"row 2 has lower":      resultOf(model.Blocks{Blocks: one, Lower: []float64{0, 1}, Upper: []float64{0, 0}}.Solve),
		"block 2: theta":       resultOf(model.Blocks{Blocks: []model.Block{{A: a}, {A: a, Theta: prox.L1{Weight: -1}}}, Equals: b}.Solve),
		"3 folds":              resultOf(model.Path{Lasso: lasso, Folds: 3}.Solve),
		"lists row 2":          resultOf(model.Path{Lasso: lasso, Splits: []model.Split{{Train: []int{0}, Test: []int{2}}}}.Solve),
		"to fit and to predic": resultOf(model.Path{Lasso: lasso, Splits: []model.Split{{Train: []int{0}}}}.Solve),
		"ratio is 2":           resultOf(model.Path{Lasso: lasso, MinRatio: 2}.Solve),
	} {
		refused(t, want, want, solve, solver.Settings{})
	}
	refused(t, "lasso", "constrained model", resultOf(lasso.Solve), with(model.ADMM{}))
	refused(t, "pursuit", "gradient", resultOf(model.BasisPursuit{A: a, B: b}.Solve), with(solver.ISTA{}))
	refused(t, "pursuit", "rho is -1", resultOf(model.BasisPursuit{A: a, B: b}.Solve), with(model.ADLPMM{Rho: -1}))
	refused(t, "blocks", "not 3", resultOf(model.Blocks{Blocks: slices.Repeat(one, 3), Equals: b}.Solve), with(model.ADLPMM{}))
}
