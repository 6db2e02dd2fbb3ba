package regression

import (
	"math"

	"github.com/mgvi/mgvi/internal/base/layers"
	"github.com/mgvi/mgvi/internal/base/vec"
	"github.com/mgvi/mgvi/model/internal/regression/design"
	"github.com/mgvi/mgvi/model/internal/regression/loss"
)

const (
	freshGain  = 0.01 // about what a step with a new Hessian leaves of the error
	farGap     = 0.05 // above which even such a step only halves it
	roughSteps = 12   // products that a rough model is worth
)

// hessianAllowed reports whether there is room for a Hessian, and a way to make it.
func (n *newtonRounds) hessianAllowed() bool {
	spent := n.spent
	if n.part.Thin() && n.price(n.m.Rows) < float64(spent+roughSteps)/2 { // it takes no products
		spent = math.MaxInt
	}
	return n.gramPays(n.cols, len(n.model.X), 0, spent)
}

// hessianRows returns the number of rows that a new Hessian should have, or 0 to keep
// the last, or false to multiply by the columns instead.
func (n *newtonRounds) hessianRows(now loss.Hessian) (rows int, ok bool) {
	size := len(n.model.X)
	if !n.hessianAllowed() {
		return 0, false
	}
	// Each choice costs its price, and the steps that are then needed.
	far, left := n.rough || n.estimate > farGap, math.Log(n.target/n.estimate)
	if far {
		left = math.Log(0.1)
	}
	steps := func(variance, drift float64) float64 {
		gain := min(max(math.Sqrt(drift*drift+float64(size)*variance), freshGain), 0.95)
		return max(1, left/math.Log(gain))
	}
	rows, cost := n.m.Rows, n.price(n.m.Rows)+steps(0, 0)
	samples := n.part.Samples()
	for sample := 4*size + 200; samples && !n.misled && 3*sample < 2*n.m.Rows; sample *= 2 {
		less := n.price(sample) + steps(design.SampleVariance(now, sample), 0) + n.wastedInAll
		if less >= cost && rows < n.m.Rows {
			break
		}
		if less < cost {
			rows, cost = sample, less
		}
	}
	if had := n.hessian.Rows(); (had == n.m.Rows || had > 0 && samples) && (!n.hessian.Rough || n.futile == 0 && n.part.Curves()) {
		extension := n.price(had) * (1 - vec.Square(min(float64(len(n.hessian.Members))/float64(size), 1)))
		if less := extension + steps(n.hessian.Variance, n.hessian.Drift(now)); less+n.wasted < cost {
			rows, cost = 0, less
		}
	}
	return rows, !far || n.part.Thin() || cost < roughSteps/2+1 || n.m.Rows > 12*size || float64(n.spent) > 8*cost
}

// price returns about the cost of a Hessian of so many rows and its factor, in steps.
func (n *newtonRounds) price(sample int) float64 {
	if n.narrows(sample) {
		return n.exactPrice(sample) / 2
	}
	return n.exactPrice(sample)
}

// narrows reports whether such a Hessian should be rough. That may cost a step more,
// which a path pays at each of the λ that the Hessian serves.
func (n *newtonRounds) narrows(sample int) bool {
	extra := float64(min(n.solves, 8))
	return !n.delicate && n.futile == 0 && n.part.Narrows(sample) && n.exactPrice(sample) > extra && layers.On(n.Ctx, layers.Narrowing)
}

func (n *newtonRounds) exactPrice(sample int) float64 {
	size, rows, outputs := float64(len(n.model.X)), float64(n.m.Rows), float64(n.m.Outputs)
	entries := rows * float64(len(n.cols)) // each costs more once they outgrow the cache
	hessian := size * size * (float64(sample) + size/2) / 25
	if n.part.Thin() {
		entries = float64(n.part.Map.A.Storage().Entries)
		hessian = size*size*size/50 + 10*size*size + 4*entries*(2+entries/rows)
		entries *= 4
	}
	step := entries*(0.4+0.1*outputs+min(entries/4e6, 0.8)) + 20*rows*outputs + size*size + 1e4
	return hessian / step
}

// wear notes how far a step from the given estimate fell short of one with a new Hessian.
func (n *newtonRounds) wear(before, length float64) {
	if waste := min(1-math.Log(n.estimate/before)/math.Log(freshGain), 1); waste > 0 && before < farGap {
		n.wasted, n.wastedInAll = n.wasted+waste, n.wastedInAll+waste/2
	} else if waste > 0.85 {
		n.wasted++
	}
	if n.model.Gram.Rows > 0 && n.hessian.Rough && n.fresh && before < farGap && (length < 1 || n.estimate > before/2 && n.hessian.Variance == 0) {
		n.delicate, n.wasted = true, math.Inf(1)
	}
	if length < 1 {
		n.mixer.Forget()
		if n.model.Gram.Rows > 0 && n.hessian.Rows() < n.m.Rows && length < 0.5 { // from afar, any Hessian may overshoot
			n.misled, n.wastedInAll = n.misled || before < farGap, 2*n.wastedInAll+1
		}
		n.wasted = math.Inf(1)
	}
}
