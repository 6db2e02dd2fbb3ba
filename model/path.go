package model

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/mgvi/mgvi/internal/base/check"
	"github.com/mgvi/mgvi/model/internal/regression"
	"github.com/mgvi/mgvi/model/internal/session"
	"github.com/mgvi/mgvi/solver"
)

// Path is a regression solved at many λ, each from the solution before, and
// optionally cross-validated. The settings apply to each solve.
//
// The folds of a lasso share their work on A, which is several times as fast, unless
// the settings have a Progress function: that is shown each solve in turn.
type Path struct {
	Lasso      Lasso      // without Lambda and LambdaRatio
	Regression Regression // likewise, in place of Lasso

	// Lambdas are solved from the largest down. If there are none, Count
	// values fall by equal factors from the smallest λ that gives x = 0 to
	// MinRatio times that.
	Lambdas  []float64
	Count    int     // default 100
	MinRatio float64 // default 1e-2 if A has fewer rows than columns, else 1e-4

	// Folds asks for K-fold cross-validation, with row i in fold i mod K. A
	// classifier's rows are dealt class by class, so that each fold has each
	// class. In its place, FoldOf gives the fold of each row, counted from 0,
	// or Splits lists the rows of each fold.
	Folds  int
	FoldOf []int
	Splits []Split

	// Each, if set, is given each fit on all the rows in turn, and may keep it.
	// The Fits of the outcome then have no X, so a long path takes little memory.
	Each func(Fit)

	// BestOnly fits all the rows only at the λ that cross-validation chooses. The
	// other Fits hold just their Lambda, and are [solver.Unsolved]. If the folds are
	// cut short, the one fit is at the largest λ, and is the last. Folds
	// share their work even with a Progress function, which sees them in no order.
	BestOnly bool
}

// PathFit is the outcome of a [Path].
type PathFit struct {
	Fits []Fit            // on all the rows, from the largest λ down
	CV   *CrossValidation // nil unless it was asked for and has ended
}

// Split is one fold of a cross-validation: the rows to fit and the rows to
// predict, counted from 0.
type Split struct{ Train, Test []int }

// CrossValidation holds the errors of prediction along a path. A fold's
// training rows are weighted up to the size of the whole, so that a λ means
// the same in every fold.
type CrossValidation struct {
	FoldErrors [][]float64 // of each fold at each λ: the mean deviance of a row, which for SquaredLoss is the squared error
	Mean       []float64   // their mean over the folds, at each λ
	StdError   []float64   // the standard error of that mean
	Best       int         // the index of the λ with the least Mean
	OneSE      int         // that of the largest λ within one standard error of it
}

// Solve solves the path. It goes on past a λ that does not converge, and
// returns the first such error. If the context ends, the last fit says so.
func (p Path) Solve(ctx context.Context, settings solver.Settings) (PathFit, error) {
	r := p.Regression
	if check.IsNil(r.A) {
		r = p.Lasso.general()
	} else if p.Lasso.A != nil {
		return PathFit{}, errors.New("the path has both a Lasso and a Regression; give one")
	}
	s, view, err := session.BeginAlone(ctx, settings, r.A)
	if err != nil {
		return PathFit{}, err
	}
	defer s.Close()
	rows, cols := view.Dims()
	problem, targets, err := r.state(s, view, nil)
	if err := cmp.Or(err, p.validate(r)); err != nil {
		return PathFit{}, err
	}
	folds, err := p.folds(s.Ctx, rows, r.Complex, problem.RowWeights, targets)
	if err != nil {
		return PathFit{}, err
	}
	a, engine, err := r.open(s, view, problem)
	if err != nil {
		return PathFit{}, err
	}
	lambdas, err := p.grid(engine, rows < cols)
	if err != nil {
		return PathFit{}, err
	}
	var result PathFit
	deliver := func(found regression.Fit) {
		fit := r.fit(found, targets)
		if p.Each != nil {
			p.Each(fit)
			fit.X = nil
		}
		result.Fits = append(result.Fits, fit)
	}
	if p.BestOnly {
		s.Release()
		cv, err := engine.FitBest(problem, lambdas, folds, deliver)
		if cv != nil {
			result = PathFit{Fits: around(result.Fits[0], cv.Best, lambdas), CV: (*CrossValidation)(cv)}
		}
		return result, err
	}
	err = engine.Follow(lambdas, deliver)
	if s.Release(); folds.Count == 0 || len(result.Fits) < len(lambdas) {
		return result, err
	}
	cv, errCV := regression.CrossValidate(s, a, problem, lambdas, folds)
	result.CV = (*CrossValidation)(cv)
	return result, cmp.Or(err, errCV)
}

// around returns a path that has one fit, at the given place.
func around(fit Fit, place int, lambdas []float64) []Fit {
	fits := make([]Fit, len(lambdas))
	for k, lambda := range lambdas {
		fits[k].Lambda = lambda
	}
	fits[place] = fit
	return fits
}

func (p Path) validate(r Regression) error {
	switch {
	case r.Lambda != 0 || r.LambdaRatio != 0:
		return errors.New("a path sets lambda itself; give the values in Lambdas")
	case len(p.Lambdas) > 0 && (p.Count != 0 || p.MinRatio != 0):
		return errors.New("the path has both a list of lambdas and a count or a smallest ratio; give one or the other")
	case p.BestOnly && p.Folds == 0 && len(p.FoldOf)+len(p.Splits) == 0:
		return errors.New("the path is to fit only the best lambda, and has no folds to choose it")
	case p.Count < 0 || p.Count > maxPathCount:
		return fmt.Errorf("the path has %d values; it must have from 1 to %d", p.Count, maxPathCount)
	case p.MinRatio != 0:
		return check.Between("the smallest lambda ratio", p.MinRatio, 0, 1)
	}
	return check.Weights("the lambdas", p.Lambdas, len(p.Lambdas), "")
}

const maxPathCount = 1_000_000

func (p Path) grid(r *regression.Engine, wide bool) ([]float64, error) {
	if len(p.Lambdas) > 0 {
		return slices.SortedFunc(slices.Values(p.Lambdas), func(a, b float64) int { return cmp.Compare(b, a) }), nil
	}
	least := 1e-4
	if wide {
		least = 1e-2
	}
	least = cmp.Or(p.MinRatio, least)
	lambdas := make([]float64, cmp.Or(p.Count, 100))
	top, err := r.MaxLambda()
	for k := range lambdas {
		lambdas[k] = top * math.Pow(least, float64(k)/float64(max(len(lambdas)-1, 1)))
	}
	return lambdas, err
}
