package regression

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/mgvi/mgvi/internal/base/layers"
	"github.com/mgvi/mgvi/internal/base/vec"
	"github.com/mgvi/mgvi/kernels"
	"github.com/mgvi/mgvi/model/internal/regression/workingset"
	"github.com/mgvi/mgvi/solver"
)

// automatic is the automatic method: rounds on a working set, and the finish if
// they stop helping. It is both the iteration and the working set's problem.
type automatic struct {
	*Engine
	set    *workingset.Set
	rounds rounds
	scaled bool // scores are relative to the columns' norms

	tolerance float64
	mistrust  float64 // by which the guess at the certificate has been seen to be too low
	steps     int     // since the start or the last finish
	patience  int     // the steps after which a finish is tried in any case
	finishes  int
	futile    int       // rounds in a row that did not help
	least     verdict   // the best so far
	last      verdict   // after the last round, with the running certificate
	milestone float64   // the objective when it had last halved
	finish    *finish   // nil during the rounds
	before    []float64 // x when the finish began
	stuck     bool      // the rounds have given up
}

const (
	settling   = 1.0 / 16 // violators for each unit in use, up to which a round is meant to be the last
	finalShare = 0.5      // of the tolerance, which is the target of such a round
)

func (r *Engine) beginAuto(tolerance float64) *automatic {
	if r.auto == nil {
		r.auto = &automatic{Engine: r, scaled: layers.On(r.Ctx, layers.Scaling)}
		r.openScreen()
		r.auto.prepare()
	}
	r.solves++
	a := r.auto
	*a = automatic{Engine: r, set: a.set, rounds: a.rounds, scaled: a.scaled, tolerance: tolerance, mistrust: 1, patience: 500}
	a.set.Begin(tolerance)
	if a.set.Current().Residual > tolerance && a.DiscardStart() {
		a.set.Begin(tolerance)
	}
	a.milestone = a.verdict.objective
	a.review()
	return a
}

func (a *automatic) Step() error {
	switch {
	case a.separationError != nil:
		return a.separationError
	case a.a.meter != nil && a.scales == nil && a.a.meter.Due(0):
		return a.fetch()
	case a.finish != nil:
		return a.stepFinish()
	case a.finishDue():
		a.settle()
		a.before, a.finish = slices.Clone(a.x), a.beginFinish(a.tolerance, a.set.Current().Residual)
		a.last.objective = a.objective()
		a.finishes++
		return a.stepFinish()
	case a.stuck:
		return solver.ErrStalled
	}
	a.steps++
	err := a.set.Step()
	if errors.Is(err, solver.ErrStalled) {
		a.stuck, err = true, nil
	} else if !a.set.InRound() {
		a.review()
	}
	return err
}

// settle ends any round that is under way.
func (a *automatic) settle() {
	if a.set.InRound() {
		a.set.EndRound()
		a.review()
	}
}

// review notes what a round has gained.
func (a *automatic) review() {
	now := verdict{reached: true, residual: a.set.Current().Residual, objective: a.verdict.objective}
	a.note()
	gain := (a.last.objective - now.objective) / now.objective
	if a.futile++; !a.last.reached || now.residual < 0.7*a.last.residual || gain > max(1e-3*now.residual, 1e-13) {
		a.futile = 0
	}
	if now.objective < a.milestone/2 { // the gap of an exact fit stays as large as its objective
		a.milestone = now.objective
		a.set.Encourage()
	}
	a.last = now
}

func (a *automatic) note() {
	if a.verdict.reached && (!a.least.reached || a.verdict.residual < a.least.residual) {
		a.least = a.verdict
	}
}

// finishDue reports whether the rounds have had their chance.
func (a *automatic) finishDue() bool {
	const mostFinishes = 4
	switch {
	case a.Settings.Stop == solver.Natural || !layers.On(a.Ctx, layers.SupportSolve) || a.finishes >= mostFinishes || a.finishes > 0 && a.steps == 0:
		return false
	case a.stuck:
		return true
	case a.set.InRound() && (a.steps <= a.patience || a.steps%64 != 0):
		return false
	case a.futile < 2 && !a.verdict.projected && a.steps <= a.patience:
		return false
	}
	size := a.inUse()
	slow := a.steps > a.patience+20*min(size, len(a.sum.U))
	if a.set.InRound() {
		return slow && a.exactFits(max(size, len(a.pen.Entries(a.set.Members()))))
	}
	return (slow || a.futile >= 2 || a.verdict.projected && a.finishes == 0) && a.exactFits(size)
}

func (a *automatic) stepFinish() error {
	more := a.finish.step()
	if a.note(); more {
		return nil
	}
	if a.finish.lowest != nil && !(a.objective() <= a.finish.objective) {
		a.moveTo(a.finish.lowest)
	}
	if a.finish = nil; !(a.objective() <= a.last.objective) {
		a.moveTo(a.before)
	}
	a.steps, a.futile, a.patience = 0, 0, 4*a.patience
	if a.stuck = a.stuck || a.finishes > 1 && !(a.least.residual < 0.9*a.last.residual) && a.last.objective <= a.objective()*(1+1e-12); !a.stuck {
		a.set.Begin(a.tolerance)
	}
	return nil
}

// fetch goes on with all the entries of a matrix-free A.
func (a *automatic) fetch() error {
	a.settle()
	err := a.a.fetch(a.Session)
	if err == nil {
		err = a.readMatrix()
	}
	if err != nil && a.Ctx.Err() == nil {
		err = fmt.Errorf("%w: %v", solver.ErrDiverged, err)
	}
	if err != nil {
		return err
	}
	a.moved()
	a.openScreen()
	a.prepare()
	a.beginAuto(a.tolerance)
	return nil
}

func (a *automatic) Current() solver.Progress {
	now := a.set.Current()
	if a.finish != nil {
		now.Residual, now.Beta = a.finish.residual, 1
	}
	return now
}

// Keep has nothing to remember, since the objective only falls.
func (a *automatic) Keep() {}

// Certify salvages a round that was cut short. What was proved of a point with a
// higher objective holds for this one too.
func (a *automatic) Certify() ([]float64, float64) {
	a.settle()
	if a.Settings.Stop == solver.Natural {
		return slices.Clone(a.x), a.Assess()
	}
	residual := a.certify(a.tolerance)
	if a.least.reached && a.verdict.objective <= a.least.objective*(1+a.least.residual/100) && a.least.residual > a.tolerance {
		residual = min(residual, 1.02*a.least.residual)
	}
	return slices.Clone(a.x), residual
}

func (a *automatic) Point() []float64 { return a.x }

func (a *automatic) DiscardStart() bool {
	if a.objective() <= a.null.loss*(1+1e-12) {
		return false
	}
	a.moveToZero()
	a.milestone, a.last = a.null.loss, verdict{}
	return true
}

func (a *automatic) Assess() float64 {
	if a.Settings.Stop == solver.Natural {
		a.verdict.objective = a.objective()
		work := make([]float64, len(a.x))
		kernels.Update(work, a.x, 1, a.g)
		a.pen.Theta().Prox(work, work, 1)
		return max(kernels.MaxAbsDiff(a.x, work), vec.Epsilon/4*kernels.MaxAbs(a.x))
	}
	tried := a.verdict.projected
	residual := a.assess(a.tolerance, a.mistrust)
	if a.verdict.projected && !tried && residual > a.tolerance {
		a.mistrust *= min(residual/a.tolerance, 1e4)
	}
	return residual
}

func (a *automatic) Suspects() []int {
	a.refresh()
	return a.pen.Watched
}

func (a *automatic) Score(unit int) float64 {
	if a.m.Intercepts && unit >= a.pen.Units()-a.m.Outputs {
		return math.Inf(1)
	}
	return a.pen.Score(unit, a.x, a.g, a.scaled)
}

// Restrict makes the round on all the columns if the members cost too many products.
func (a *automatic) Restrict(members []int, target, churn float64) (workingset.Round, error) {
	if !a.m.A.Storage().Explicit {
		if cols := a.m.Columns(a.pen.Entries(members)); a.m.Affords(cols) {
			a.m.Fetch(cols)
		} else {
			members = slices.DeleteFunc(vec.Sequence(0, a.pen.Units()), func(k int) bool { return a.Score(k) == math.Inf(-1) })
			target = min(target, a.tolerance) // no column is missing, and a new round would lose its momentum
		}
	}
	if a.Settings.Stop == solver.Natural { // the target is in other units
		target *= a.guess() / a.set.Current().Residual
	}
	defer a.trail.forget()
	a.sharpen(members)
	if a.trail.ahead > 0.5 { // the near misses have been let in, so this round is likely the last
		churn = min(churn, settling)
	}
	return a.rounds, a.rounds.begin(members, target, churn)
}
