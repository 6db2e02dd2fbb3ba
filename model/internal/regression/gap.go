package regression

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/mgvi/mgvi/internal/base/vec"
	"github.com/mgvi/mgvi/kernels"
	"github.com/mgvi/mgvi/model/internal/regression/design"
	"github.com/mgvi/mgvi/model/internal/regression/penalty"
)

// verdict is what has been proved of the current point.
type verdict struct {
	reached    bool
	residual   float64 // the duality gap, less rounding, over the objective
	objective  float64
	intercepts []float64 // if they were found with more care than usual
	projected  bool      // a dual point that suits the free columns has been tried
}

// dual is a dual point, before it is scaled to be feasible.
type dual struct {
	theta []float64
	terms penalty.Terms // at the gradient that it gives

	// The ridge's own dual point may be that of x + z. These are Σ Ridge·x·z and Σ Ridge·z²/2.
	cross, ahead float64

	exact   bool // the predictions were rounded once only
	snapped bool // the gradient has been moved, within its rounding, to the optimality conditions
	basic   bool // the columns in use are independent, so it is the data that decide how large x is
}

// The terms of a prediction earn it an allowance for rounding only up to these
// multiples of the targets. A huge x whose terms cancel thus gains nothing.
const (
	anyCancellation   = 1 << 6
	basicCancellation = 1 << 20
)

// judge takes the duality gap at a dual point, and keeps the verdict if it is the best.
func (r *Engine) judge(d dual) float64 {
	t, all := d.terms, d.terms.All()
	objective := r.sum.Total + t.Value()
	var doubt float64
	if t.Bulk > vec.Square(1<<10)*r.null.loss { // terms cancel, so the predictions are not known well
		if !d.exact {
			doubt = vec.Square(design.Rounding) * t.Bulk
		}
		if d.snapped && !d.basic {
			doubt += t.Free.Value
		}
	}
	s := all.Scale
	candidates := [...]struct{ scale, rest float64 }{
		{s, all.Gap() + (1-s)*((1-s)*t.Ridge-s*d.cross) + s*s*d.ahead},
		{1, vec.Square(math.Sqrt(t.Strong) + math.Sqrt(d.ahead))},
		{0, t.Value()},
	}
	gap := math.Inf(1)
	var rounding []float64
	for _, c := range candidates {
		if c.rest >= gap && rounding == nil || c.scale == 0 && t.Free.Scale == 1 && !r.sum.Quadratic() {
			continue
		}
		next := r.sum.Slack(d.theta, c.scale) + c.rest + doubt
		if next > r.Settings.Tolerance*objective && next < r.mostRounding(d) {
			if rounding == nil {
				rounding = r.rowRounding(d)
			}
			for i, e := range rounding {
				next -= min(vec.Square(c.scale*d.theta[i]-r.sum.U[i]), e*e) / 2
			}
		}
		gap = min(gap, next)
	}
	residual := 0.0
	if math.IsInf(objective, 0) {
		residual = math.NaN()
	} else if !(gap <= 8*vec.Epsilon*objective) {
		residual = min(gap/objective-8*vec.Epsilon, 1)
	}
	if v := &r.verdict; !v.reached || d.exact || residual < v.residual {
		v.reached, v.residual, v.objective = true, residual, objective
	}
	return residual
}

// roundingRule returns the share of a row's terms that is forgiven, and the cap on them.
func (d dual) roundingRule() (share, limit float64) {
	if d.basic {
		return 2 * vec.Epsilon, basicCancellation
	}
	return 8 * vec.Epsilon, anyCancellation
}

// mostRounding bounds what rowRounding can forgive. Only a squared loss can come
// so near to zero that this matters.
func (r *Engine) mostRounding(d dual) float64 {
	if !r.sum.Quadratic() {
		return 0
	}
	share, limit := d.roundingRule()
	return vec.Square(2*share*limit) * r.targetSquares()
}

// targetSquares returns the weighted sum of the squares of b.
func (r *Engine) targetSquares() float64 {
	return 2*r.null.loss + r.m.Weight()*kernels.Dot(r.null.intercepts, r.null.intercepts)
}

// rowRounding returns by how much rounding alone may leave each residual off.
func (r *Engine) rowRounding(d dual) []float64 {
	share, limit := d.roundingRule()
	sizes := r.m.Terms(r.x)
	for i := range sizes {
		sizes[i] = (sizes[i] + math.Abs(r.problem.Offset[i])) * r.m.Root(i%r.m.Rows)
	}
	norm, spread := vec.Norm(sizes), 1e-6
	if r.problem.Intercept || !r.m.A.Storage().Explicit || !r.exactFits(r.inUse()) { // an intercept or an iteration spreads the rounding of each row over all
		spread = 1
	}
	floats.AddConst(spread*norm/math.Sqrt(float64(len(sizes))), sizes)
	if norm > 0 {
		floats.Scale(share*min(1, limit*math.Sqrt(r.targetSquares())/norm), sizes)
	}
	return sizes
}

// inUse counts the coefficients that are not zero.
func (r *Engine) inUse() (count int) {
	for _, v := range r.x {
		if v != 0 {
			count++
		}
	}
	return count
}

// settled takes the gap at the rescaled gradient, and reports whether no other dual point is called for.
func (r *Engine) settled(tolerance float64) bool {
	if !r.verdict.reached {
		r.refresh()
		r.judge(dual{theta: r.theta, terms: r.terms})
		if r.sum.Total < r.null.loss/1000 {
			r.checkSeparation(r.x)
		}
	}
	return r.verdict.projected || !(r.verdict.residual > tolerance || r.mayRecede())
}

// assess returns the certificate of x, or a guess at it while that is above the
// tolerance: where columns are free, the dual point that proves it is costly.
func (r *Engine) assess(tolerance, mistrust float64) float64 {
	if r.settled(tolerance) {
		return r.verdict.residual
	}
	if r.refresh(); r.terms.Free.Scale == 1 && r.terms.Loose == 0 {
		return r.verdict.residual
	}
	if guess := mistrust * r.guess(); guess > tolerance {
		return min(guess, r.verdict.residual)
	}
	return r.certify(tolerance)
}

// guess returns about the certificate that the free columns' dual point would give.
func (r *Engine) guess() float64 {
	return (r.terms.Guess(r.sum.Total) + r.sum.Slack(r.theta, 1)) / r.objective()
}

// certify returns the certificate of x, whatever it costs.
func (r *Engine) certify(tolerance float64) float64 {
	if !r.settled(tolerance) {
		r.project()
	}
	return r.verdict.residual
}

// project judges x by the dual point that suits the free columns, and returns the gradient there.
func (r *Engine) project() (g []float64) {
	r.refresh()
	r.verdict.projected = true
	var free []int
	for _, k := range r.pen.Watched {
		if r.pen.Free(k) {
			free = append(free, k)
		}
	}
	face := r.pen.Face(r.x, free, nil, r.gauge)
	if !r.group.Any(len(face.Entries) > 0) || !r.Group.All(r.Ctx.Err() == nil) {
		return r.g
	}
	s := r.newSystem(face)
	if s.factorProducts(); s.weak && r.exactFits(len(face.Entries)) {
		r.predictExactly()
		s.factorColumns(new(basis), nil)
	}
	_, g = s.measure(s.newton(nil))
	return g
}

// gauge reports whether a coefficient may stay where it is, as the loss is blind
// to a shift of all the outputs and so is the penalty.
func (r *Engine) gauge(e int) bool {
	output, column := r.m.Locate(e)
	return r.sum.Coupled() && output == r.m.Outputs-1 && r.unpenalised(e) && (column < 0 || !r.problem.NonNegative)
}

// predictExactly brings the loss up to date, however the terms of Ax cancel.
func (r *Engine) predictExactly() {
	var support vec.Support
	support.Of(r.x)
	r.verdict.intercepts = r.m.Subset(support.Places).PredictExactly(r.sum.U, support.Values, r.problem.Offset)
	r.sum.Update()
	r.known = predicted
}
