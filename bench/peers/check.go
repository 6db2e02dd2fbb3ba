package main

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/mgvi/mgvi/bench/internal/suite"
)

// accuracy bounds every measure of error below.
const accuracy = 1e-8

var errInaccurate = errors.New("not accurate enough")

// check judges every solver's answer, using none of the library's arithmetic.
// An answer of the right shape that misses the accuracy gives errInaccurate.
func check(p *suite.Problem, answer []suite.Point) error {
	if want := points(p); len(answer) != want {
		return fmt.Errorf("the answer has %d points, not %d", len(answer), want)
	}
	for k := len(answer) - 1; k >= 0; k-- { // a path is hardest at its end
		point := answer[k]
		if len(point.X) != p.Width()*p.A.Cols || p.Kind == suite.Dantzig && len(point.Dual) != p.A.Cols {
			return fmt.Errorf("point %d has the wrong length", k)
		}
		if point.Intercept != 0 && !p.Intercept {
			return fmt.Errorf("point %d has an intercept, and the problem has none", k)
		}
		var e float64
		var err error
		switch p.Kind {
		case suite.Pursuit:
			e = floats.Distance(point.X, p.Truth, 2) / floats.Norm(p.Truth, 2)
		case suite.Dantzig:
			e = dantzigError(p, point)
		case suite.Targets:
			e, err = targetExcess(p, point, k)
		case suite.Validation:
			e, err = validationError(p, point)
		default:
			e, err = excess(p, point, k)
		}
		if err != nil {
			return err
		}
		if !(e <= accuracy) { // also NaN
			return fmt.Errorf("%w: point %d is off by %.2g", errInaccurate, k, e)
		}
	}
	return nil
}

// points returns the length of an answer.
func points(p *suite.Problem) int {
	switch p.Kind {
	case suite.Pursuit, suite.Dantzig, suite.Validation:
		return 1
	case suite.Targets:
		return p.Targets
	}
	return len(p.Lambdas)
}

// dantzigError returns the larger of the constraints' violation over δ and the
// duality gap over ‖x‖₁. The dual problem is to maximise bᵀAy − δ‖y‖₁ subject
// to ‖AᵀAy‖∞ ≤ 1, and the answer's y is shrunk until it is feasible.
func dantzigError(p *suite.Problem, point suite.Point) float64 {
	r := p.A.Times(point.X)
	floats.Sub(r, p.B)
	violation := maxAbs(p.A.TransTimes(r))/p.Delta - 1

	ay := p.A.Times(point.Dual)
	dual := floats.Dot(p.B, ay) - p.Delta*floats.Norm(point.Dual, 1)
	dual /= max(1, maxAbs(p.A.TransTimes(ay)))
	primal := floats.Norm(point.X, 1)
	if primal == dual {
		return violation
	}
	return max(violation, math.Abs(primal-dual)/primal)
}

// maxAbs returns ‖v‖∞, and keeps a NaN.
func maxAbs(v []float64) (largest float64) {
	for _, e := range v {
		largest = max(largest, math.Abs(e))
	}
	return largest
}
