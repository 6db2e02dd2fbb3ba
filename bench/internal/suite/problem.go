package suite

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mgvi/mgvi/model"
	"github.com/mgvi/mgvi/solver"
)

// Kind names a model.
type Kind string

// The models that are compared with peers.
const (
	Lasso   Kind = "lasso"   // minimise ½‖Ax + c − b‖² + λ‖x‖₁
	Path    Kind = "path"    // the same at many λ
	Pursuit Kind = "pursuit" // minimise ‖x‖₁ subject to Ax = b
	Dantzig Kind = "dantzig" // minimise ‖x‖₁ subject to ‖Aᵀ(Ax − b)‖∞ ≤ δ

	Targets    Kind = "targets"    // a lasso for each of several b
	Validation Kind = "validation" // a path on each fold, and then a lasso at the best λ

	// The other regressions, as model.Regression states them, at one λ or many.
	Logistic    Kind = "logistic"
	Poisson     Kind = "poisson"
	Multinomial Kind = "multinomial"
	Group       Kind = "group"
	MultiTask   Kind = "multitask"
)

// Problem is the data of a case.
type Problem struct {
	Kind      Kind
	A         Matrix
	B         []float64
	Intercept bool      // whether c is fitted
	Lambdas   []float64 // one for a lasso, and for a path from the largest down
	Outputs   int       // the classes or targets, if there are several; there is then no intercept
	Targets   int       // the lassos of that kind, for which B has so many adjacent entries in each row
	Folds     int       // of a validation
	GroupSize int       // of a group lasso, whose groups are consecutive
	Delta     float64   // δ
	Truth     []float64 // the solution of a basis pursuit
}

// Centred returns b, less its mean if there is an intercept.
func (p *Problem) Centred() []float64 {
	b := slices.Clone(p.B)
	if p.Intercept {
		floats.AddConst(-floats.Sum(b)/float64(len(b)), b)
	}
	return b
}

// LambdaMax returns the smallest λ that gives x = 0, or its mean over the Targets.
func (p *Problem) LambdaMax() (lambda float64) {
	if p.Targets == 0 {
		return p.DualNorm(p.nullResiduals())
	}
	for k := range p.Targets {
		lambda += p.Alone(k).LambdaMax() / float64(p.Targets)
	}
	return lambda
}

// Point is one solution. An answer has one for each λ of a path, or each target, or else just one.
type Point struct {
	X         []float64
	Intercept float64
	Dual      []float64 // of the Dantzig selector's constraints
	Errors    []float64 // of a validation: the mean squared error at each λ
}

// Solve solves the problem with this library, starting from the bare arrays of
// a, which is p.A in either order. It also returns the number of iterations.
func (p *Problem) Solve(ctx context.Context, a Stored, settings solver.Settings) ([]Point, int, error) {
	op, err := a.Operator()
	if err != nil {
		return nil, 0, err
	}
	r := p.regression(op)
	switch p.Kind {
	case Targets:
		return p.solveEach(ctx, r, settings)
	case Validation:
		return p.crossValidate(ctx, r, settings)
	case Pursuit:
		s, err := model.BasisPursuit{A: op, B: p.B}.Solve(ctx, settings)
		return []Point{{X: s.X}}, s.Iterations, err
	case Dantzig:
		s, err := model.Dantzig{A: op, B: p.B, Delta: p.Delta}.Solve(ctx, settings)
		return []Point{{X: s.X, Dual: s.Dual}}, s.Iterations, err
	}
	if len(p.Lambdas) > 1 {
		path, err := model.Path{Regression: r, Lambdas: p.Lambdas}.Solve(ctx, settings)
		points, iterations := pointsOf(path.Fits)
		return points, iterations, err
	}
	r.Lambda = p.Lambdas[0]
	fit, err := r.Solve(ctx, settings)
	return []Point{{X: fit.X, Intercept: fit.Intercept}}, fit.Iterations, err
}

func pointsOf(fits []model.Fit) (points []Point, iterations int) {
	for _, fit := range fits {
		points, iterations = append(points, Point{X: fit.X, Intercept: fit.Intercept}), iterations+fit.Iterations
	}
	return points, iterations
}
