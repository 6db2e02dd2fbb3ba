package solver

import (
	"math"
	"slices"

	"github.com/mgvi/mgvi/kernels"
)

// maxImbalance bounds ω, which an infeasible problem would drive for ever.
const maxImbalance = 1e12

// balance divides the primal steps and multiplies the dual ones by a weight
// ω, so that both parts travel about as far between restarts.
type balance struct {
	*state
	anchor []float64 // x at the last restart
	omega  float64
}

func newBalance(s *state) *balance {
	return &balance{state: s, anchor: slices.Clone(s.x), omega: 1}
}

// update moves ω half way, on a log scale, to ‖Δy‖/‖Δx‖.
func (b *balance) update() {
	n := len(b.x)
	split := n - b.problem.Multipliers
	move := b.anchor
	kernels.Update(move, b.x, 1, b.anchor)
	t := b.total(b.localNorm2(move, 0, split), b.localNorm2(move, split, n), b.localNorm2(b.x, 0, n))
	primal, dual, noise := t[0], t[1], 1e-26*t[2]
	copy(b.anchor, b.x)
	if primal+dual <= noise {
		return
	}
	// Distances are in the current metric, so their ratio is already over ω.
	factor := min(max(math.Pow(dual/primal, 0.25), 0.1), 10)
	factor = min(max(b.omega*factor, 1/maxImbalance), maxImbalance) / b.omega
	b.omega *= factor
	for j := range split {
		b.steps[j] /= factor
	}
	for j := split; j < n; j++ {
		b.steps[j] *= factor
	}
	if b.yardstick != nil {
		b.yardstick.beta = 0 // its stride was for the old metric
	}
}
