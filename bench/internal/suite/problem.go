package suite

import (
	"context"
	"math"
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
)

// Problem is the data of a case.
type Problem struct {
	Kind      Kind
	A         Matrix
	B         []float64
	Intercept bool      // whether c is fitted
	Lambdas   []float64 // one for a lasso, and for a path from the largest down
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

// LambdaMax returns the smallest λ that gives x = 0.
func (p *Problem) LambdaMax() float64 {
	return floats.Norm(p.A.TransTimes(p.Centred()), math.Inf(1))
}

// Point is one solution. An answer has one for each λ, or else just one.
type Point struct {
	X         []float64
	Intercept float64
	Dual      []float64 // of the Dantzig selector's constraints
}

// Solve solves the problem with this library, starting from the bare arrays of
// a, which is p.A in either order. It also returns the number of iterations.
func (p *Problem) Solve(ctx context.Context, a Stored, settings solver.Settings) ([]Point, int, error) {
	op, err := a.Operator()
	if err != nil {
		return nil, 0, err
	}
	lasso := model.Lasso{A: op, B: p.B, Intercept: p.Intercept}
	switch p.Kind {
	case Pursuit:
		s, err := model.BasisPursuit{A: op, B: p.B}.Solve(ctx, settings)
		return []Point{{X: s.X}}, s.Iterations, err
	case Dantzig:
		s, err := model.Dantzig{A: op, B: p.B, Delta: p.Delta}.Solve(ctx, settings)
		return []Point{{X: s.X, Dual: s.Dual}}, s.Iterations, err
	case Path:
		path, err := model.Path{Lasso: lasso, Lambdas: p.Lambdas}.Solve(ctx, settings)
		points, iterations := make([]Point, len(path.Fits)), 0
		for k, fit := range path.Fits {
			points[k] = Point{X: fit.X, Intercept: fit.Intercept}
			iterations += fit.Iterations
		}
		return points, iterations, err
	}
	lasso.Lambda = p.Lambdas[0]
	fit, err := lasso.Solve(ctx, settings)
	return []Point{{X: fit.X, Intercept: fit.Intercept}}, fit.Iterations, err
}
