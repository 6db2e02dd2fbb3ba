package main

// #include "mgvi.h"
import "C"

import (
	"slices"

	"github.com/mgvi/mgvi/internal/base/check"
	"github.com/mgvi/mgvi/model"
)

var losses = [...]model.Loss{
	C.MGVI_LOSS_SQUARED: model.SquaredLoss, C.MGVI_LOSS_LOGISTIC: model.LogisticLoss,
	C.MGVI_LOSS_POISSON: model.PoissonLoss, C.MGVI_LOSS_MULTINOMIAL: model.MultinomialLoss,
}

//export mgviRegression
func mgviRegression(problem *C.mgvi_regression, settings *C.mgvi_settings, result *C.mgvi_result) C.int {
	return serve(problem, settings, result, func(c *call, p *C.mgvi_regression) error {
		r, unknowns, k := c.regression(p)
		c.expectFit(unknowns, k)
		return c.fit(r.Solve(c.ctx, c.settings))
	})
}

// regression returns the model, its unknowns, and how many predictions each row has.
func (c *call) regression(p *C.mgvi_regression) (_ model.Regression, unknowns, k int) {
	if uint64(p.loss) >= uint64(len(losses)) {
		fail(C.MGVI_ERROR_INVALID, "the loss %d is unknown", p.loss)
	}
	a := c.operand("a", p.a)
	targets := length("targets", p.targets)
	k = max(targets, 1)
	b := vector("b", &p.b, product("b", a.rows*a.width, k))
	if p.loss == C.MGVI_LOSS_MULTINOMIAL {
		k = countClasses(b)
	}
	unknowns = product("x", a.cols*a.width, k)
	groups := indexLists("groups", &p.groups, length("group_count", p.group_count))
	return model.Regression{
		A: a.op, Complex: a.width == pair, B: b, Loss: losses[p.loss], Targets: targets,
		Offset:     optional("offset", &p.offset, product("offset", a.rows*a.width, k)),
		RowWeights: optional("row_weights", &p.row_weights, a.rows),

		Lambda: float64(p.lambda), LambdaRatio: float64(p.lambda_ratio),
		L2: float64(p.l2), L2PerLambda: float64(p.l2_per_lambda),
		Weights: optional("weights", &p.weights, a.cols), L1Share: float64(p.l1_share),
		Groups: groups, GroupWeights: optional("group_weights", &p.group_weights, len(groups)),

		NonNegative: p.non_negative != 0, Intercept: p.intercept != 0, Standardize: p.standardize != 0,
		Start: optional("start", &p.start, unknowns),
	}, unknowns, k
}

func countClasses(labels []float64) int {
	accept(check.Finite("b", labels)) // or each NaN would count as a class
	return len(slices.Compact(slices.Sorted(slices.Values(labels))))
}

//export mgviLasso
func mgviLasso(problem *C.mgvi_lasso, settings *C.mgvi_settings, result *C.mgvi_result) C.int {
	return serve(problem, settings, result, func(c *call, p *C.mgvi_lasso) error {
		lasso := c.lasso(p)
		return c.fit(lasso.Solve(c.ctx, c.settings))
	})
}

func (c *call) lasso(p *C.mgvi_lasso) model.Lasso {
	a, rows, cols := c.matrix("a", p.a)
	c.expectFit(cols, 1)
	return model.Lasso{
		A: a, B: vector("b", &p.b, rows),
		Lambda: float64(p.lambda), LambdaRatio: float64(p.lambda_ratio), L2: float64(p.l2),
		Weights: optional("weights", &p.weights, cols), RowWeights: optional("row_weights", &p.row_weights, rows),
		NonNegative: p.non_negative != 0, Intercept: p.intercept != 0, Standardize: p.standardize != 0,
		Start: optional("start", &p.start, cols),
	}
}

//export mgviGroupLasso
func mgviGroupLasso(problem *C.mgvi_group_lasso, settings *C.mgvi_settings, result *C.mgvi_result) C.int {
	return serve(problem, settings, result, func(c *call, p *C.mgvi_group_lasso) error {
		a, rows, cols := c.matrix("a", p.a)
		c.expectFit(cols, 1)
		groups := indexLists("groups", &p.groups, length("group_count", p.group_count))
		return c.fit(model.GroupLasso{
			A: a, B: vector("b", &p.b, rows), Groups: groups,
			Lambda: float64(p.lambda), LambdaRatio: float64(p.lambda_ratio),
			Weights: optional("weights", &p.weights, len(groups)), Intercept: p.intercept != 0,
			Start: optional("start", &p.start, cols),
		}.Solve(c.ctx, c.settings))
	})
}

//export mgviLogistic
func mgviLogistic(problem *C.mgvi_logistic, settings *C.mgvi_settings, result *C.mgvi_result) C.int {
	return serve(problem, settings, result, func(c *call, p *C.mgvi_logistic) error {
		a, rows, cols := c.matrix("a", p.a)
		c.expectFit(cols, 1)
		return c.fit(model.Logistic{
			A: a, Labels: vector("labels", &p.labels, rows),
			Lambda: float64(p.lambda), LambdaRatio: float64(p.lambda_ratio),
			Weights: optional("weights", &p.weights, cols), Intercept: p.intercept != 0,
			Start: optional("start", &p.start, cols),
		}.Solve(c.ctx, c.settings))
	})
}
