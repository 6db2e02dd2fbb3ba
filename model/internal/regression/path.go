package regression

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/mgvi/mgvi/internal/algebra/matrix"
	"github.com/mgvi/mgvi/internal/base/vec"
	"github.com/mgvi/mgvi/linop"
	"github.com/mgvi/mgvi/model/internal/regression/batch"
	"github.com/mgvi/mgvi/model/internal/regression/loss"
	"github.com/mgvi/mgvi/model/internal/session"
	"github.com/mgvi/mgvi/solver"
)

// Follow fits each λ in turn, until the context ends.
func (r *Engine) Follow(lambdas []float64, deliver func(Fit)) (first error) {
	for k, lambda := range lambdas {
		fit, err := r.Fit(lambda)
		if fit.Status == solver.Unsolved {
			return err
		}
		if err == nil && k+1 < len(lambdas) && r.Ctx.Err() != nil { // a solve that needs no step does not look
			fit.Status, err = Ended(r.Ctx)
		}
		if deliver(fit); err == nil {
			continue
		}
		if err = fmt.Errorf("at lambda %g: %w", lambda, err); r.Ctx.Err() != nil {
			return err
		}
		first = cmp.Or(first, err)
	}
	return first
}

// Ended returns the status and the error of a solve whose context has ended.
func Ended(ctx context.Context) (solver.Status, error) {
	err := fmt.Errorf("%w: %w", solver.ErrNotConverged, ctx.Err())
	if errors.Is(err, context.DeadlineExceeded) {
		return solver.TimeLimit, err
	}
	return solver.Canceled, err
}

// Folds says which rows each fold of a cross-validation fits and predicts.
type Folds struct {
	Count int
	// Mark adds 1 to train or test for each time that a fold lists a row.
	Mark func(fold int, train, test []float64)
}

// Weigh stores the weights of the rows in a fold, given those of the problem, which may be nil.
func (f Folds) Weigh(fold int, train, test, weights []float64) {
	clear(train)
	clear(test)
	if f.Mark(fold, train, test); weights != nil {
		floats.Mul(train, weights)
		floats.Mul(test, weights)
	}
}

// CrossValidation is model.CrossValidation.
type CrossValidation struct {
	FoldErrors     [][]float64
	Mean, StdError []float64
	Best, OneSE    int
}

// batch returns the problem in the terms of package batch, and whether that can solve it.
func (p Problem) batch(s *session.Session, given linop.Matrix, a *matrix.View) (batch.Problem, bool) {
	b := batch.Problem{
		A: given, Weights: p.Weights, RowWeights: p.RowWeights, L2: p.L2, L2PerLambda: p.L2PerLambda,
		NonNegative: p.NonNegative, Intercept: p.Intercept, Standardize: p.Standardize,
	}
	return b, p.Loss == loss.Squared{Targets: 1} && p.Groups == nil && b.Suits(s, a)
}

// CrossValidate fits the folds of a lasso together, as far as that goes, and the rest
// one by one through row weights. A is never copied. A caller who follows the progress
// has been promised every solve in turn, so the folds then all go one by one.
func CrossValidate(s *session.Session, a *Matrix, p Problem, lambdas []float64, folds Folds) (*CrossValidation, error) {
	cv, _, err := crossValidate(s, a, p, lambdas, folds, s.Settings.Progress == nil)
	return cv, err
}

// FitBest cross-validates the engine's problem, which is p, and delivers the fit on all the
// rows at the best λ. If the folds are cut short, that is at the first λ, and says so.
func (r *Engine) FitBest(p Problem, lambdas []float64, folds Folds, deliver func(Fit)) (_ *CrossValidation, err error) {
	s, lambda := r.Session, lambdas[0]
	cv, shared, errCV := crossValidate(s, r.a, p, lambdas, folds, true)
	if cv != nil {
		lambda = lambdas[cv.Best]
	} else if !errors.Is(errCV, solver.ErrNotConverged) {
		return nil, errCV
	}
	if shared != nil { // and so r has made no solve, and has no arrays that the folds have released
		r.moveToZero()
		r.startFrom(shared.Guess(cv.Best))
	} else if r, err = New(s, r.a, p); err != nil {
		return nil, err
	}
	fit, err := r.Fit(lambda)
	if fit.Status == solver.Unsolved {
		return nil, err
	}
	if cv == nil && s.Ctx.Err() != nil { // a solve that needs no step does not look
		fit.Status, _ = Ended(s.Ctx)
	}
	if deliver(fit); err != nil {
		err = fmt.Errorf("at lambda %g: %w", lambda, err)
	}
	return cv, cmp.Or(errCV, err)
}

// crossValidate also returns the work that the folds shared, if any.
func crossValidate(s *session.Session, a *Matrix, p Problem, lambdas []float64, folds Folds, together bool) (_ *CrossValidation, shared *batch.Folds, first error) {
	cv := &CrossValidation{FoldErrors: make([][]float64, folds.Count)}
	if lassos, suits := p.batch(s, a.Given, a.View); suits && together {
		b := slices.Clone(p.Offset)
		vec.Negate(b)
		weigh := func(fold int, train, test []float64) { folds.Weigh(fold, train, test, p.RowWeights) }
		if shared, first = batch.CrossValidate(s, a.View, lassos, b, lambdas, folds.Count, weigh); first != nil {
			return nil, nil, first
		}
		cv.FoldErrors = shared.Errors
	}
	_, cols := a.View.Dims()
	for k, errs := range cv.FoldErrors {
		if len(errs) == len(lambdas) {
			continue
		}
		if shared != nil && shared.Jobs[k].Start.Places != nil {
			p.Start = shared.Jobs[k].Start.Dense(cols)
		}
		rest, err := p.validate(s, a, lambdas[len(errs):], folds, k)
		if cv.FoldErrors[k] = append(errs, rest...); err == nil {
			continue
		}
		if err = fmt.Errorf("fold %d: %w", k+1, err); len(cv.FoldErrors[k]) < len(lambdas) || s.Ctx.Err() != nil {
			return nil, nil, err
		}
		first = cmp.Or(first, err)
	}
	if cv.summarise(); math.IsInf(cv.Mean[cv.Best], 1) {
		return nil, nil, cmp.Or(first, errors.New("cross-validation has an infinite error at every lambda, since the prediction for an outlying row overflows"))
	}
	return cv, shared, first
}

// validate returns the errors of one fold.
func (p Problem) validate(s *session.Session, a *Matrix, lambdas []float64, folds Folds, fold int) (errs []float64, err error) {
	if s.Ctx.Err() != nil {
		_, err := Ended(s.Ctx)
		return nil, err
	}
	rows, _ := a.View.Dims()
	weights, total := p.RowWeights, float64(rows)
	if weights != nil {
		total = floats.Sum(weights)
	}
	p.RowWeights = make([]float64, rows)
	test := loss.NewSum(p.Loss, rows, make([]float64, rows))
	folds.Weigh(fold, p.RowWeights, test.Weights, weights)
	floats.Scale(total/floats.Sum(p.RowWeights), p.RowWeights)
	floats.Scale(1/floats.Sum(test.Weights), test.Weights)
	defer s.Release()
	r, err := New(s, a, p)
	if err != nil {
		return nil, err
	}
	err = r.Follow(lambdas, func(fit Fit) {
		Predict(test.U, a.View, fit.X, fit.Intercepts, p.Offset)
		errs = append(errs, test.Deviance())
	})
	return errs, err
}

// Predict stores Ax + c + offset in a run of u for each output. x has the
// coefficients of each column together, and the offset may be nil.
func Predict(u []float64, a *matrix.View, x, c, offset []float64) {
	rows, cols := a.Dims()
	if len(c) > 1 {
		x = vec.Transpose(make([]float64, len(x)), x, cols)
	}
	var support vec.Support
	for k, intercept := range c {
		support.Of(x[k*cols:][:cols])
		a.ApplyColumns(u[k*rows:][:rows], support.Places, support.Values)
		floats.AddConst(intercept, u[k*rows:][:rows])
	}
	if offset != nil {
		floats.Add(u, offset)
	}
}

func (cv *CrossValidation) summarise() {
	errs := make([]float64, len(cv.FoldErrors))
	for i := range cv.FoldErrors[0] {
		for k, fold := range cv.FoldErrors {
			errs[k] = fold[i]
		}
		mean, deviation := stat.PopMeanStdDev(errs, nil)
		if math.IsInf(mean, 1) {
			deviation = mean
		}
		cv.Mean = append(cv.Mean, mean)
		cv.StdError = append(cv.StdError, deviation/math.Sqrt(float64(max(len(errs)-1, 1))))
	}
	cv.Best = floats.MinIdx(cv.Mean)
	bar := cv.Mean[cv.Best] + cv.StdError[cv.Best]
	cv.OneSE = max(slices.IndexFunc(cv.Mean, func(mean float64) bool { return mean <= bar }), 0)
}
