package regression

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mgvi/mgvi/internal/algebra/matrix"
	"github.com/mgvi/mgvi/internal/base/check"
	"github.com/mgvi/mgvi/internal/base/vec"
	"github.com/mgvi/mgvi/kernels"
	"github.com/mgvi/mgvi/model/internal/regression/loss"
	"github.com/mgvi/mgvi/solver"
)

const (
	stageDrop  = 0.1   // the most that λ falls from one stage to the next
	looseGap   = 3e-4  // of a stage
	tightGap   = 1e-10 // likewise, once the support seems to be the last
	thriftyGap = 0.02  // likewise, where products are costly
	leastShare = 1e-30 // of λ's maximum
	maxStages  = 60
)

// Pursuit is the problem of the least ‖x‖₁ with ‖Ax − b‖ ≤ Sigma.
type Pursuit struct {
	Sigma     float64
	DualStart []float64

	// Refute returns a proof of infeasibility near y, as an error, or else nil.
	Refute func(a *matrix.View, scales matrix.Scales, y []float64) error
	// Fallback starts a general method from x and y, end to end.
	Fallback func(z []float64) (solver.Iteration, error)
}

// PlainLasso returns the problem whose path leads to a pursuit. Pairs are the parts
// of complex numbers, or nil.
func PlainLasso(b, start []float64, pairs [][]int) Problem {
	p := Problem{Loss: loss.Squared{Targets: 1}, Offset: floats.ScaleTo(make([]float64, len(b)), -1, b), Start: start}
	if pairs != nil {
		p.Groups, p.GroupWeights, p.Weights = pairs, slices.Repeat([]float64{1}, len(pairs)), make([]float64, 2*len(pairs))
	}
	return p
}

// continuation solves basis pursuit and denoising through a few lassos. The
// lasso's solution is linear in λ while its support stands, so each stage ends
// by following that line to ‖Ax − b‖ = σ. If none arrives, the
// fallback takes over.
type continuation struct {
	offers
	stage    *automatic // nil between stages
	approach *approach  // nil unless it is under way, before the stages
	tight    bool

	next, top     float64 // the next λ, and its maximum
	low, high     float64 // bracket the λ that gives σ
	misfit        float64 // ‖Ax − b‖ at the last stage
	stride, slope float64 // the last change of log λ, and that of the misfit's logarithm over it
	opened        float64 // about the gap that this change has opened
	stages        int

	kept         []float64
	keptResidual float64
	fallback     solver.Iteration
	fallbackKept bool
}

// Pursue solves p on a PlainLasso. Its point is x and then the multipliers.
func Pursue(lasso *Engine, p Pursuit) solver.Iteration {
	c := &continuation{offers: newOffers(lasso, p), misfit: vec.Norm(lasso.y), stride: 1, slope: 1}
	c.top, _ = lasso.MaxLambda() // no column is free
	c.setPenalty(1e-11*c.top, 0)
	if !(c.objective() <= c.null.loss) {
		c.moveToZero()
	}
	c.refresh()
	c.high = c.top
	c.next = min(max(c.steepness(c.g), 1e-3*c.top), stageDrop*c.top) // lower for a good start
	c.offerLasso()
	if y0 := p.DualStart; kernels.MaxAbs(y0) > 0 && check.IsFinite(vec.Norm(y0)) {
		c.offer(c.x, c.sum.U, c.feasible(y0))
	}
	if c.thrifty() && p.Sigma > 0 && c.group.Alone() {
		c.approach = newApproach(&c.offers)
	}
	return c
}

func (c *continuation) Step() error {
	switch {
	case c.fallback != nil:
		return c.fallback.Step()
	case c.approach != nil:
		if !c.approach.step() || c.a.meter != nil && c.a.meter.Due(0) {
			c.approach, c.next = nil, min(max(c.lambda, 1e-3*c.steepness(c.g)), stageDrop*c.top)
		}
		return nil
	case c.stage == nil && (c.stages == maxStages || !(c.next > leastShare*c.top)):
		return c.giveUp()
	case c.stage == nil:
		if c.stages > 0 && c.thrifty() {
			c.trail.foresee(c.x, c.lambda-c.next)
		}
		if c.setPenalty(c.next, 0); c.thrifty() && c.Sigma > 0 {
			c.opened = c.residualGap()
		}
		c.stage = c.beginAuto(c.stageGap())
		c.stages++
	}
	if c.stage.Current().Residual > c.stageGap() {
		err := c.stage.Step()
		if c.known == surveyed && !c.stage.set.InRound() {
			c.offerLasso()
		}
		if !errors.Is(err, solver.ErrStalled) {
			return err
		}
	}
	c.stage.settle()
	c.stage = nil
	return c.endStage()
}

// thrifty reports whether products are so costly that nothing is solved more finely than it must be.
func (c *continuation) thrifty() bool { return !c.m.A.Storage().Explicit && c.stages <= maxStages/4 }

func (c *continuation) stageGap() float64 {
	switch {
	case c.thrifty() && c.Sigma > 0:
		return max(min(c.stride*c.stride/100, c.opened/4, thriftyGap), c.Settings.Tolerance/2)
	case c.thrifty() && !c.tight:
		return thriftyGap
	case c.tight && !c.thrifty():
		return tightGap
	}
	return looseGap
}

// residualGap returns the part of the gap that the residual owes to being of another λ.
// With little noise that is so small a share of the objective that a stage would meet
// any fixed gap without a step, and its misfit would say nothing of its λ.
func (c *continuation) residualGap() float64 {
	objective, steepness := c.objective(), c.steepness(c.g)
	return vec.Square((steepness-c.lambda)/max(steepness, c.lambda)) * c.sum.Total / objective
}

// aim chooses the next λ by the secant of the misfit against λ, in logarithms. That
// is enough for a ball, as scaling x mends a small miss at the cost of its square.
func (c *continuation) aim(misfit float64) {
	if math.Abs(c.stride) > 1e-4 && c.stages > 1 {
		c.slope = min(max(math.Log(misfit/c.misfit)/c.stride, 0.02), 1)
	}
	c.stride = min(max(math.Log(c.Sigma/misfit)/c.slope, math.Log(stageDrop)), 1)
	c.misfit, c.next = misfit, c.lambda*math.Exp(c.stride)
}

// endStage extrapolates, and chooses the next λ.
func (c *continuation) endStage() error {
	c.refresh()
	sigma, misfit := c.Sigma, vec.Norm(c.sum.U)
	if c.thrifty() && sigma > 0 {
		c.aim(misfit)
		return nil
	}
	if c.a.meter != nil && 2*c.inUse() > c.m.Rows && c.a.meter.Fits() { // iterating will be slow
		if err := c.auto.fetch(); err != nil {
			return err
		}
	}
	floor, guess := misfit, 0.0
	if !c.thrifty() || c.tight || c.stages > 1 && misfit < 1.03*stageDrop*c.misfit { // as it does once the support is complete
		floor, guess = c.extrapolate()
	}
	if c.residual <= c.Settings.Tolerance {
		return nil
	}
	if stuck := misfit > 0.9*c.misfit && floor > sigma && c.lambda < 0.1*stageDrop*c.top; stuck {
		if proof := c.refute(); proof != nil {
			return proof
		}
	}
	if sigma == 0 && c.tight && misfit < 16*vec.Epsilon*vec.Norm(c.y) { // the lasso sees no more
		return c.giveUp()
	}
	near := sigma == 0 && floor < 1e-3*misfit || math.Abs(guess-c.lambda) < 0.2*c.lambda
	switch {
	case near && !c.tight:
		c.tight = true
		if sigma > 0 {
			c.next = guess
		}
		return nil
	case misfit <= sigma && c.tight:
		c.low = c.lambda
	case misfit > sigma && c.tight:
		c.high = c.lambda
	}
	c.misfit, c.tight = misfit, c.tight && (sigma > 0 || near)
	if c.next = max(guess, stageDrop*c.lambda); !(c.low < c.next && c.next < c.high) {
		c.next = math.Sqrt(max(c.low, stageDrop*c.lambda) * c.high)
	}
	return nil
}

// refute tries the lasso's residual as a proof of infeasibility.
func (c *continuation) refute() error {
	c.refresh()
	y := slices.Clone(c.sum.U)
	vec.Negate(y)
	return c.Refute(c.m.A, matrix.ColumnScales(c.m.Rows, c.m.Norm2), y)
}

func (c *continuation) giveUp() (err error) {
	if proof := c.refute(); proof != nil {
		return proof
	}
	if c.a.meter != nil && c.a.meter.Fits() {
		if err := c.a.fetch(c.Session); err != nil {
			return err
		}
	}
	c.fallback, err = c.Fallback(slices.Clone(c.best))
	return err
}

func (c *continuation) Current() solver.Progress {
	if c.fallback != nil {
		return c.fallback.Current()
	}
	now := solver.Progress{Residual: c.residual, Beta: 1, X: c.best}
	if c.stage != nil {
		now.Beta = c.stage.Current().Beta
	}
	return now
}

func (c *continuation) Keep() {
	if c.fallbackKept = c.fallback != nil; c.fallbackKept {
		c.fallback.Keep()
	} else {
		c.kept, c.keptResidual = append(c.kept[:0], c.best...), c.residual
	}
}

// Certify has nothing to recompute, as every offer is measured from scratch.
func (c *continuation) Certify() ([]float64, float64) {
	if c.fallbackKept {
		return c.fallback.Certify()
	}
	if c.stage != nil && c.stage.set.InRound() {
		c.stage.settle()
		c.offerLasso()
		c.Keep()
	}
	return slices.Clone(c.kept), c.keptResidual
}
