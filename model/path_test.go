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

func TestPathsAndDeviancesOfEveryLoss(t *testing.T) {
	const m, n, folds = 48, 10, 3
	rng := newRand(3)
	a, tight := gaussian(rng, m, n), solver.Settings{Tolerance: 1e-13}
	foldOf := make([]int, m)
	for i, turn := range rng.Perm(m) {
		foldOf[i] = turn % folds
	}
	for _, f := range families {
		for _, name := range []string{"elastic net", "weighted", "sparse groups"} {
			r := f.draw(rng, a)
			penalties[name](&r, n)
			r.Intercept, r.Offset = true, scaled(0.3, normals(rng, m*f.outputs))
			var fits []model.Fit
			path := must(model.Path{Regression: r, Count: 12, MinRatio: 0.05, FoldOf: foldOf, Each: func(fit model.Fit) { fits = append(fits, fit) }}.Solve(t.Context(), tight))
			for k, fit := range fits {
				if checkRegression(t, r, a, fit); path.Fits[k].X != nil || path.Fits[k].Objective != fit.Objective {
					t.Errorf("%v, %s: fit %d is kept as %+v", f, name, k, path.Fits[k])
				}
			}
			if len(fits) != 12 || name == "elastic net" && (maxAbs(fits[0].X) != 0 || maxAbs(fits[1].X) == 0) {
				t.Fatalf("%v, %s: the path is %+v", f, name, fits)
			}

			r.Lambda = fits[7].Lambda
			for _, fold := range foldOf {
				r.RowWeights = append(r.RowWeights, float64(min(fold, 1))*folds/(folds-1))
			}
			fit, want := must(r.Solve(t.Context(), tight)), 0.0
			for i, fold := range foldOf {
				loss, means, targets := rowTerms(r, a, fit, i)
				if y := targets[0]; f.loss == model.PoissonLoss {
					loss = means[0] - y + y*math.Log(max(y, 1e-300)/means[0])
				}
				if fold == 0 {
					want += 2 * loss / (m / folds)
				}
			}
			if got := path.CV.FoldErrors[0][7]; !near(got, want, 1e-5) {
				t.Errorf("%v, %s: the deviance is %v, want %v", f, name, got, want)
			}
		}
	}
}

// Dealing these rows in their order would put the whole of the rare class in one fold.
func TestFoldsKeepEveryClass(t *testing.T) {
	labels := make([]float64, 30)
	labels[0], labels[3], labels[6] = 1, 1, 1
	r := model.Regression{A: gaussian(newRand(4), 30, 3), B: labels, Loss: model.LogisticLoss, Intercept: true}
	path := must(model.Path{Regression: r, Lambdas: []float64{100}, Folds: 3}.Solve(t.Context(), solver.Settings{}))
	for k, errs := range path.CV.FoldErrors {
		if want := -2 * (0.1*math.Log(0.1) + 0.9*math.Log(0.9)); !near(errs[0], want, 1e-9) {
			t.Errorf("fold %d has the deviance %v, want %v", k, errs[0], want)
		}
	}
}

// Each fold is compared with a lasso of its own, through the objective that its error
// stands for: a ridge makes the solution, and so the error, unique.
func TestFoldsOnAwkwardData(t *testing.T) {
	eachSeed(t, 60, func(t *testing.T, rng *rand.Rand) {
		l, a := randomLasso(rng)
		m, _ := a.Dims()
		if m < 30 {
			return
		}
		l.A, l.LambdaRatio, l.L2 = stored(a, oneOf(rng, storages[:4]...)), 0, 1e-3*math.Pow(mat.Norm(a, 2), 2)/float64(m)
		weight := func(i int) float64 {
			if l.RowWeights == nil {
				return 1
			}
			return l.RowWeights[i]
		}
		order, splits := oneOf(rng, rng.Perm(m), slices.Sorted(slices.Values(rng.Perm(m)))), make([]model.Split, 3)
		for k, kind := 0, rng.IntN(3); k < 3; k++ {
			before, test, after := order[:k*m/3], order[k*m/3:(k+1)*m/3], order[(k+1)*m/3:]
			splits[k] = [...]model.Split{
				{Train: slices.Concat(before, after), Test: test},
				{Train: slices.Concat(before, after, test[:2]), Test: test[2:]},
				{Train: slices.Concat(test, test[:3]), Test: order[m/2:]},
			}[kind]
		}
		tight := solver.Settings{Tolerance: 1e-12, Threads: 1 + rng.IntN(2)}
		path, err := model.Path{Lasso: l, Count: 6, MinRatio: 0.01, Splits: splits, BestOnly: true}.Solve(t.Context(), tight)
		if err != nil {
			t.Fatal(err)
		}
		checkLasso(t, l, a, path.Fits[path.CV.Best], nil)
		for f, split := range splits {
			fold, total := l, 0.0
			fold.RowWeights = make([]float64, m)
			for _, i := range split.Train {
				fold.RowWeights[i] += weight(i)
			}
			for i := range m {
				total += weight(i)
			}
			floats.Scale(total/floats.Sum(fold.RowWeights), fold.RowWeights)
			for k, fit := range path.Fits {
				if (fit.Status == solver.Unsolved) == (k == path.CV.Best) {
					t.Errorf("fit %d is %v, and the best is %d", k, fit.Status, path.CV.Best)
				}
				fold.Lambda = fit.Lambda
				predicted := must(must(fold.Solve(t.Context(), tight)).Predict(a, nil))
				var sum, weights float64
				for _, i := range split.Test {
					sum, weights = sum+weight(i)*math.Pow(predicted[i]-l.B[i], 2), weights+weight(i)
				}
				if got := path.CV.FoldErrors[f][k]; !near(got, sum/weights, 1e-4) {
					t.Errorf("fold %d, λ = %v: error %v, want %v", f, fit.Lambda, got, sum/weights)
				}
			}
		}
	})
}

func TestBestOnlyNeedsFoldsAndEndsWithAFit(t *testing.T) {
	rng := newRand(5)
	p := model.Path{Lasso: model.Lasso{A: gaussian(rng, 20, 30), B: normals(rng, 20)}, BestOnly: true}
	if _, err := p.Solve(t.Context(), solver.Settings{}); err == nil || errors.Is(err, solver.ErrNotConverged) {
		t.Errorf("without folds: %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	p.Folds = 3
	path, err := p.Solve(ctx, solver.Settings{Progress: func(solver.Progress) { cancel() }})
	if !errors.Is(err, context.Canceled) || len(path.Fits) != 1 || path.Fits[0].Status != solver.Canceled || path.CV != nil {
		t.Errorf("%+v: %v", path, err)
	}
}
