package model_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/mgvi/mgvi/model"
	"github.com/mgvi/mgvi/solver"
)

func TestPathOnAwkwardData(t *testing.T) {
	eachSeed(t, 25, func(t *testing.T, rng *rand.Rand) {
		l, a := randomLasso(rng)
		l.A, l.LambdaRatio = stored(a, oneOf(rng, storages[:4]...)), 0
		path, err := model.Path{Lasso: l, Count: 8}.Solve(t.Context(), solver.Settings{})
		if len(path.Fits) != 8 || path.CV != nil {
			t.Fatalf("%d fits: %v", len(path.Fits), err)
		}
		for _, fit := range path.Fits {
			checkLasso(t, l, a, fit, err)
		}
		m, n := a.Dims()
		first, least := path.Fits[0], 1e-4
		if m < n {
			least = 1e-2
		}
		if !near(path.Fits[7].Lambda, least*first.Lambda, 1e-12) || l.Weights == nil && maxAbs(first.X) != 0 {
			t.Errorf("λ runs from %v to %v, and starts at ‖x‖ = %v", first.Lambda, path.Fits[7].Lambda, maxAbs(first.X))
		}
	})
}

func TestCrossValidationMatchesSeparateFits(t *testing.T) {
	const m, n, folds = 31, 9, 4
	rng := newRand(1)
	a := gaussian(rng, m, n)
	a.SetCol(2, make([]float64, m))
	a.Set(5, 2, 3) // so the column is zero in one fold's training rows
	b, lambdas := minus(times(a, sparseVector(rng, n, 3)), normals(rng, m)), []float64{30, 9, 3, 0.5, 0}
	for _, storage := range storages {
		for _, standardize := range []bool{false, true} {
			l := model.Lasso{A: stored(a, storage), B: b, Intercept: true, Standardize: standardize}
			path, err := model.Path{Lasso: l, Lambdas: []float64{3, 30, 0, 0.5, 9}, Folds: folds}.Solve(t.Context(), solver.Settings{Tolerance: 1e-12})
			if err != nil {
				t.Fatal(err)
			}
			mean := make([]float64, len(lambdas))
			for fold := range folds {
				var rows, target []float64
				for i := range m {
					if i%folds != fold {
						rows, target = append(rows, a.RawRowView(i)...), append(target, b[i])
					}
				}
				l.A, l.B = mat.NewDense(len(target), n, rows), target
				for k, lambda := range lambdas {
					l.Lambda = lambda * float64(len(target)) / m
					fit, sum := must(l.Solve(t.Context(), solver.Settings{Tolerance: 1e-12})), 0.0
					for i := fold; i < m; i += folds {
						sum += math.Pow(floats.Dot(a.RawRowView(i), fit.X)+fit.Intercept-b[i], 2) / float64(m-len(target))
					}
					if mean[k] += sum / folds; !near(path.CV.FoldErrors[fold][k], sum, 1e-5) {
						t.Errorf("%s, fold %d, λ = %v: error %v, want %v", storage, fold, lambda, path.CV.FoldErrors[fold][k], sum)
					}
				}
			}
			cv := path.CV
			bar := cv.Mean[cv.Best] + cv.StdError[cv.Best]
			if !floats.EqualApprox(cv.Mean, mean, 1e-5) || cv.Best != floats.MinIdx(mean) || cv.Mean[cv.OneSE] > bar || slices.ContainsFunc(cv.Mean[:cv.OneSE], func(v float64) bool { return v <= bar }) {
				t.Errorf("%s: %+v, want means %v", storage, cv, mean)
			}
		}
	}
}

func TestCanceledPathKeepsItsFits(t *testing.T) {
	rng := newRand(2)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	solves := 0
	path, err := model.Path{Lasso: model.Lasso{A: gaussian(rng, 20, 30), B: normals(rng, 20)}, Folds: 3}.Solve(ctx, solver.Settings{Progress: func(now solver.Progress) {
		if now.Iteration == 0 {
			if solves++; solves == 5 {
				cancel()
			}
		}
	}})
	if !errors.Is(err, context.Canceled) || len(path.Fits) != 5 || path.Fits[3].Status != solver.Converged || path.Fits[4].Status != solver.Canceled || path.CV != nil {
		t.Errorf("%d fits: %v", len(path.Fits), err)
	}
}
