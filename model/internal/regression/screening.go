package regression

import (
	"math"

	"github.com/mgvi/mgvi/internal/base/layers"
	"github.com/mgvi/mgvi/internal/base/vec"
	"github.com/mgvi/mgvi/model/internal/regression/design"
)

// While the engine's gradient is bounded, an entry of it may pull harder than the
// truth, unless its unit is in use. That can only widen a duality gap, so the
// certificate holds. What follows sees to it that the gap is not widened by much.

// leastScreened is the number of entries below which a pass costs less than its bookkeeping.
const leastScreened = 1 << 17

func (r *Engine) openScreen() {
	if !r.Layered() || r.m.A.Storage().Entries < leastScreened || !layers.On(r.Ctx, layers.Screening) {
		return
	}
	if !r.sum.Quadratic() && r.problem.RowWeights != nil { // the norms are weighted, and the products are not
		return
	}
	if r.stock = design.NewStock(r.m.Design); r.stock != nil {
		r.screen = design.NewScreen(r.Ctx, r.m, r.stock, r.problem.NonNegative)
		r.Borrow(r.stock, r.screen)
	}
}

// bound has the screen bound the correlations with theta, if that will settle most
// columns, and reports whether it did.
func (r *Engine) bound() bool {
	if r.screen == nil {
		return false
	}
	members := r.auto.set.Members()
	columns := len(members) * r.m.Cols / r.pen.Units()
	if !r.screen.Few(columns) {
		return false
	}
	reach, drift := r.reach(members), r.screen.Drift(r.theta)
	has := r.stock.Narrowed()
	if drift < reach/256 || drift < reach/8 && !has {
		r.screen.Follow(r.theta)
		return true
	}
	return (has || r.m.CanNarrow() && r.narrowingPays(reach, columns)) && r.screen.Estimate(r.theta, reach/8)
}

// reach returns about the correlation, per norm of its column, at which one of some units is at its limit.
func (r *Engine) reach(units []int) float64 {
	var limits, squares float64
	for _, k := range units {
		limits += vec.Square(vec.At(r.pen.Limits, k, 0))
	}
	for _, e := range r.pen.Entries(units) {
		if _, j := r.m.Locate(e); j >= 0 {
			limits, squares = limits+vec.Square(r.pen.L1[e]), squares+r.m.Norm2[j]
		}
	}
	return math.Sqrt(limits / squares)
}

// narrowingPays reports whether enough passes are to come. A working set of so many
// columns doubles until it has those that would violate by chance, and along a path
// as many solves are taken to be left as have been.
func (r *Engine) narrowingPays(reach float64, columns int) bool {
	chance := math.Erfc(reach * math.Sqrt(float64(len(r.theta))/2) / vec.Norm(r.theta))
	passes, cost := math.Log2(1+chance*float64(r.m.Cols)/float64(columns))+float64(r.solves-1), 3.0
	if r.m.A.Storage().ByRows {
		cost = 6
	}
	return passes > cost && layers.On(r.Ctx, layers.Narrowing)
}

// sharpenWatched makes the gradient exact on the units in use, and on those that seem
// to violate unless one does so by far more than the bounds can be off.
func (r *Engine) sharpenWatched() {
	var used, doubtful []int
	size := float64(r.m.Slopes()) / float64(r.pen.Units())
	far, settled := 8*r.screen.Slack*math.Sqrt(size/r.null.curvature), false
	for _, k := range r.pen.Watched {
		if r.pen.InUse(k, r.x) {
			used = append(used, k)
		} else if !settled {
			if score := r.pen.Score(k, r.x, r.g, true); !(score <= 0) {
				doubtful, settled = append(doubtful, k), score > far
			}
		}
	}
	if !settled {
		used = append(used, doubtful...)
	}
	r.sharpen(used)
}

// sharpen makes the gradient exact on some units.
func (r *Engine) sharpen(units []int) {
	if !r.bounded {
		return
	}
	changed, ok := r.screen.Sharpen(r.m.Columns(r.pen.Entries(units)))
	if !ok {
		r.sweep()
	}
	for _, j := range changed {
		for e := j; e < r.m.Slopes(); e += r.m.Cols {
			r.g[e] = r.screen.G[e] + vec.At(r.pen.Ridge, e, 0)*r.x[e]
		}
	}
}
