package main

// #include "mgvi.h"
import "C"

import "github.com/mgvi/mgvi/model"

//export mgviLasso
func mgviLasso(problem *C.mgvi_lasso, settings *C.mgvi_settings, result *C.mgvi_result) C.int {
	return serve(problem, settings, result, func(c *call, p *C.mgvi_lasso) error {
		lasso := c.lasso(p)
		return c.fit(lasso.Solve(c.ctx, c.settings))
	})
}

func (c *call) lasso(p *C.mgvi_lasso) model.Lasso {
	a, rows, cols := c.matrix("a", p.a)
	c.expect(cols, 0)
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
		c.expect(cols, 0)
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
		c.expect(cols, 0)
		return c.fit(model.Logistic{
			A: a, Labels: vector("labels", &p.labels, rows),
			Lambda: float64(p.lambda), LambdaRatio: float64(p.lambda_ratio),
			Weights: optional("weights", &p.weights, cols), Intercept: p.intercept != 0,
			Start: optional("start", &p.start, cols),
		}.Solve(c.ctx, c.settings))
	})
}
