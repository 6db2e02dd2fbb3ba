package model_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/mgvi/mgvi/internal/base/vec"
	"github.com/mgvi/mgvi/model"
	"github.com/mgvi/mgvi/solver"
)

// checkShortcuts compares a solve at the default tolerance, which ends by the
// shortcuts of large problems, with a tight one.
func checkShortcuts(t *testing.T, r model.Regression, a *mat.Dense) {
	t.Helper()
	tight := must(r.Solve(t.Context(), solver.Settings{Tolerance: 1e-13}))
	fit := must(r.Solve(t.Context(), solver.Settings{}))
	path := must(model.Path{Regression: withoutLambda(r), Lambdas: scaled(fit.Lambda, []float64{1.2, 1.1, 1})}.Solve(t.Context(), solver.Settings{}))
	least := objectiveOf(r, a, tight)
	for _, fit := range []model.Fit{fit, path.Fits[2]} {
		objective := objectiveOf(r, a, fit)
		if !near(fit.Objective, objective, 1e-10) || math.Abs(objective-least) > (fit.Residual+1e-11)*objective {
			t.Errorf("objective %v, reported as %v with a residual of %g; the least is %v", objective, fit.Objective, fit.Residual, least)
		}
	}
}

func withoutLambda(r model.Regression) model.Regression {
	r.LambdaRatio = 0
	return r
}

// objectiveOf is for an L1 penalty or groups of adjacent columns, without weights.
func objectiveOf(r model.Regression, a *mat.Dense, fit model.Fit) (objective float64) {
	m, _ := a.Dims()
	for i := range m {
		loss, _, _ := rowTerms(r, a, fit, i)
		objective += at(r.RowWeights, i) * loss
	}
	width := max(r.Targets, 1)
	if r.Groups != nil {
		width *= len(r.Groups[0])
	}
	for group := range slices.Chunk(fit.X, width) {
		objective += fit.Lambda * norm(group)
	}
	return objective
}

func TestLargeFitsAreWithinTheirResiduals(t *testing.T) {
	if testing.Short() {
		t.Skip("it takes minutes under emulation")
	}
	eachSeed(t, 24, func(t *testing.T, rng *rand.Rand) {
		shape, f, storage := oneOf(rng, [2]int{120, 600}, [2]int{4200, 96}), oneOf(rng, families[:4]...), oneOf(rng, "rows", "columns", "csc")
		a := gaussian(rng, shape[0], shape[1])
		rho, decades, density := oneOf(rng, 0, 0.9), oneOf(rng, 0.0, 2), 1.0
		if storage == "csc" {
			a, density = gaussian(rng, 3000, 1000), 0.025
		}
		m, n := a.Dims()
		for i := range m {
			row, last := a.RawRowView(i), 0.0
			for j, v := range row {
				last = rho*last + v
				row[j] = (last + float64(j%2)) * math.Pow(10, decades*float64(j%7)/7) * float64(vec.OneIf(rng.Float64() < density))
			}
			row[0], row[1], row[2] = rng.NormFloat64(), rng.NormFloat64(), rng.NormFloat64()
		}
		r := f.draw(rng, a)
		r.A, r.LambdaRatio, r.Intercept = stored(a, storage), oneOf(rng, 0.3, 0.05), rng.IntN(3) > 0
		if f.loss == model.SquaredLoss {
			r.Groups = slices.Collect(slices.Chunk(vec.Sequence(0, n), 4))
		}
		for i, weighted := 0, rng.IntN(3) == 0; weighted && i < m; i++ {
			r.RowWeights = append(r.RowWeights, oneOf(rng, 0, 0.5, 1, 3))
		}
		checkShortcuts(t, r, a)
	})
}

// Copies of a column that take different directions are turned back only at the pace of λ.
func TestTasksWithCopiedColumnsAndATinyLambda(t *testing.T) {
	if testing.Short() {
		t.Skip("it takes minutes under emulation")
	}
	eachSeed(t, 8, func(t *testing.T, rng *rand.Rand) {
		const m, n, targets = 4200, 100, 3
		a, b, apart := gaussian(rng, m, n), scaled(1e-3, normals(rng, m*targets)), oneOf(rng, 1, 47)
		for i := range m {
			row := a.RawRowView(i)
			for j := 1; j < n; j++ {
				row[j] = 0.9*row[j-1] + 0.4*row[j]
			}
			for j := 3; j < n/2; j += 5 {
				row[j+apart] = row[j]
			}
			for k := range targets {
				b[i*targets+k] += row[3+5*k] - row[20+k] + float64(k)*row[n-1]
			}
		}
		r := model.Regression{A: a, B: b, Targets: targets, LambdaRatio: 1e-6}
		if _, err := r.Solve(t.Context(), solver.Settings{MaxIterations: 2000}); err != nil {
			t.Error(err)
		}
	})
}

// A user must be able to check a fit by its own gradient.
func TestLargeFitsMeetTheirConditions(t *testing.T) {
	rng := newRand(1)
	a := gaussian(rng, 200, 700)
	for _, loss := range []model.Loss{model.LogisticLoss, model.PoissonLoss} {
		r := family{loss, 1}.draw(rng, a)
		r.Intercept = true
		for _, fit := range must(model.Path{Regression: r, Count: 20, MinRatio: 0.1}.Solve(t.Context(), solver.Settings{Tolerance: 1e-11})).Fits {
			checkRegression(t, r, a, fit)
		}
	}
}
