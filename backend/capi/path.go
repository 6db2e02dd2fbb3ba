package main

// #include "mgvi.h"
import "C"

import (
	"cmp"
	"slices"

	"github.com/mgvi/mgvi/model"
	"github.com/mgvi/mgvi/solver"
)

// defaultPathCount is part of the ABI, since callers size their buffers by it.
const defaultPathCount = 100

//export mgviPath
func mgviPath(problem *C.mgvi_path, settings *C.mgvi_settings, result *C.mgvi_result, fits *C.mgvi_path_result) C.int {
	return serve(problem, settings, result, func(c *call, p *C.mgvi_path) error {
		out := new(C.mgvi_path_result)
		if fits != nil {
			out = load("fits", fits)
		}
		path, k := c.path(p)
		table := newPathTable(out, cmp.Or(len(path.Lambdas), path.Count), len(c.x), k, int(p.folds))
		fit, err := path.Solve(c.ctx, c.settings)
		accept(err)

		table.fill(fit)
		chosen := len(fit.Fits) - 1
		out.fitted, out.best, out.one_se = C.int64_t(len(fit.Fits)), -1, -1
		if cv := fit.CV; cv != nil {
			chosen, out.best, out.one_se = cv.Best, C.int64_t(cv.Best), C.int64_t(cv.OneSE)
		}
		if fits != nil {
			store(fits, out)
		}
		return c.fit(fit.Fits[chosen], err)
	})
}

//export mgviEach
func mgviEach(problem *C.mgvi_regression, settings *C.mgvi_settings, result *C.mgvi_result, fits *C.mgvi_path_result) C.int {
	return serve(problem, settings, result, func(c *call, p *C.mgvi_regression) error {
		out := load("fits", fits)
		r, unknowns, k := c.regression(p)
		count := max(r.Targets, 1)
		c.expectFit(unknowns/count, k/count)
		table := newPathTable(out, count, unknowns/count, k/count, 0)
		each, err := r.SolveEach(c.ctx, c.settings)
		accept(err)

		table.fill(model.PathFit{Fits: each})
		out.fitted, out.best, out.one_se = C.int64_t(count), -1, -1
		store(fits, out)
		chosen := slices.IndexFunc(each[:count-1], func(f model.Fit) bool { return f.Status != solver.Converged })
		return c.fit(each[(chosen+count)%count], err)
	})
}

// path returns the model, and how many predictions each row has.
func (c *call) path(p *C.mgvi_path) (path model.Path, k int) {
	path = model.Path{
		Lambdas: vector("lambdas", &p.lambdas, length("lambdas.size", p.lambdas.size)),
		Count:   length("count", p.count), MinRatio: float64(p.min_ratio), Folds: length("folds", p.folds),
		BestOnly: p.best_only != 0,
	}
	switch {
	case p.regression == nil:
		path.Lasso, k = c.lasso(load("lasso", p.lasso)), 1
	case p.lasso == nil:
		var unknowns int
		path.Regression, unknowns, k = c.regression(load("regression", p.regression))
		c.expectFit(unknowns, k)
	default:
		fail(C.MGVI_ERROR_INVALID, "the path has both a lasso and a regression; give one")
	}
	if len(path.Lambdas) == 0 {
		path.Count = cmp.Or(path.Count, defaultPathCount)
	}
	if p.train == nil && p.test == nil {
		return path, k
	}
	if path.Folds == 0 {
		fail(C.MGVI_ERROR_SIZE, "folds is 0; it must be the number of lists in train and test")
	}
	test := indexLists("test", &p.test, path.Folds)
	for fold, train := range indexLists("train", &p.train, path.Folds) {
		path.Splits = append(path.Splits, model.Split{Train: train, Test: test[fold]})
	}
	path.Folds = 0
	return path, k
}

// pathTable holds the caller's buffers, any of which may be nil.
type pathTable struct {
	x, lambdas, intercepts, objectives, residuals []float64
	statuses, iterations                          []int64
	foldErrors, meanErrors, standardErrors        []float64
}

func newPathTable(out *C.mgvi_path_result, count, unknowns, k, folds int) pathTable {
	return pathTable{
		x:              buffer("fits.x", &out.x, product("fits.x", count, unknowns)),
		lambdas:        buffer("fits.lambdas", &out.lambdas, count),
		intercepts:     buffer("fits.intercepts", &out.intercepts, product("fits.intercepts", count, k)),
		objectives:     buffer("fits.objectives", &out.objectives, count),
		residuals:      buffer("fits.residuals", &out.residuals, count),
		statuses:       intBuffer("fits.statuses", &out.statuses, count),
		iterations:     intBuffer("fits.iterations", &out.iterations, count),
		foldErrors:     buffer("fits.fold_errors", &out.fold_errors, product("fits.fold_errors", folds, count)),
		meanErrors:     buffer("fits.mean_errors", &out.mean_errors, count),
		standardErrors: buffer("fits.standard_errors", &out.standard_errors, count),
	}
}

func (t pathTable) fill(path model.PathFit) {
	for k, fit := range path.Fits {
		if fit.Status == solver.Unsolved {
			clearRow(t.x, k, len(path.Fits))
			clearRow(t.intercepts, k, len(path.Fits))
		}
		setRow(t.x, k, fit.X...)
		setRow(t.lambdas, k, fit.Lambda)
		setRow(t.intercepts, k, fit.Intercepts...)
		setRow(t.objectives, k, fit.Objective)
		setRow(t.residuals, k, fit.Residual)
		setRow(t.statuses, k, int64(fit.Status))
		setRow(t.iterations, k, int64(fit.Iterations))
	}
	if cv := path.CV; cv != nil {
		for k, errs := range cv.FoldErrors {
			setRow(t.foldErrors, k, errs...)
		}
		copy(t.meanErrors, cv.Mean)
		copy(t.standardErrors, cv.StdError)
	}
}

func setRow[T any](table []T, k int, row ...T) {
	if table != nil {
		copy(table[k*len(row):], row)
	}
}

func clearRow(table []float64, k, rows int) { clear(table[k*(len(table)/rows):][:len(table)/rows]) }
