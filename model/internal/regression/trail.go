package regression

import (
	"github.com/mgvi/mgvi/internal/base/vec"
	"github.com/mgvi/mgvi/model/internal/regression/penalty"
)

// trail foresees the next point of a path from the last two.
type trail struct {
	older, old []float64
	fall       float64 // of λ, or of its logarithm, between them
	ahead      float64 // the next fall over that; 0 if nothing is foreseen
}

// foresee notes the solution x before the next fall, or breaks the trail if that is 0.
func (t *trail) foresee(x []float64, fall float64) {
	if t.ahead = 0; fall != 0 {
		t.older, t.old = t.old, append(t.older[:0], x...)
	}
	if fall != 0 && t.fall != 0 {
		t.ahead = min(max(fall/t.fall, -1), 2)
	}
	t.fall = fall
}

// forget is for when the solve has moved on.
func (t *trail) forget() { t.ahead = 0 }

// guess returns where some entries, now at x, are heading, or nil. None crosses zero.
func (t *trail) guess(x []float64, entries []int) []float64 {
	if t.ahead == 0 {
		return nil
	}
	z := vec.Gather(t.older, entries)
	for k, now := range x {
		if z[k] = now + t.ahead*(now-z[k]); !(z[k]*now > 0) {
			z[k] = 0
		}
	}
	return z
}

// guessGroups is guess for a penalty on those entries, in whose groups they may change sign.
func (t *trail) guessGroups(x []float64, entries []int, p *penalty.Penalty) []float64 {
	if t.ahead == 0 {
		return nil
	}
	z := vec.Gather(t.older, entries)
	for _, group := range p.Groups {
		var along float64
		for _, k := range group {
			if z[k] = x[k] + t.ahead*(x[k]-z[k]); p.Signed(k) && !(z[k]*x[k] > 0) {
				z[k] = 0
			}
			along += z[k] * x[k]
		}
		if !(along > 0) {
			clear(z[group[0]:][:len(group)])
		}
	}
	return z
}
