package regression

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mgvi/mgvi/internal/base/ranks"
	"github.com/mgvi/mgvi/internal/base/vec"
	"github.com/mgvi/mgvi/kernels"
	"github.com/mgvi/mgvi/model/internal/regression/design"
	"github.com/mgvi/mgvi/model/internal/regression/loss"
	"github.com/mgvi/mgvi/model/internal/regression/penalty"
	"github.com/mgvi/mgvi/model/internal/session"
	"github.com/mgvi/mgvi/solver"
)

// Engine is a regression that is set up once and solved at any number of λ, each
// from the solution before. For a squared loss the intercepts and the row weights
// are in the design; for any other they are unknowns, and in the loss.
type Engine struct {
	*session.Session
	problem  Problem
	a        *Matrix
	m        design.Map
	y        []float64   // the targets of a squared loss, treated as the columns are
	scales   []float64   // of the columns of m to those of A; nil means ones
	group    ranks.Group // over which x is shared out
	from, to int         // this rank's share of x, if it holds all

	null struct { // the fit at x = 0
		intercepts, pulls []float64 // pulls is minus the gradient
		loss, curvature   float64
	}

	pen             penalty.Penalty
	lambda, ridge   float64
	l1, l2, limits  []float64 // the penalty's weights, where λ and the ridge are 1
	weights         []float64 // of each entry, with that of its group
	x               []float64
	sum             *loss.Sum // at x
	theta, g        []float64 // the dual point that goes with x, and the gradient that it gives
	bounded         bool      // most of g only bounds the gradient; see screening.go
	levelling       []float64 // the step of the intercepts that theta foresees
	terms           penalty.Terms
	known           knowledge
	verdict         verdict
	trail           trail
	auto            *automatic
	stock           *design.Stock  // nil unless A is dense and large
	screen          *design.Screen // likewise
	solves          int            // that the automatic method has begun
	separationError error
}

// knowledge says how much of the engine is up to date with x and λ.
type knowledge int

const (
	nothing   knowledge = iota
	predicted           // sum
	derived             // and theta and g
	surveyed            // and terms, and the watched units
)

// Fit is a solution. X has the coefficients of each column together.
type Fit struct {
	solver.Result
	Objective, Lambda float64
	Intercepts        []float64
}

func (r *Engine) moved() { r.known, r.bounded, r.verdict = nothing, false, verdict{} }

func (r *Engine) moveTo(x []float64) {
	if !r.group.All(slices.Equal(r.x, x)) {
		copy(r.x, x)
		r.moved()
	}
}

func (r *Engine) moveToZero() {
	clear(r.x)
	copy(r.x[r.m.Slopes():], r.null.intercepts)
	r.moved()
	r.predictBy(func(u []float64) {
		for k := range r.m.Outputs {
			vec.Fill(r.sum.Run(u, k), 0)
			if r.m.Intercepts {
				vec.Fill(r.sum.Run(u, k), r.null.intercepts[k])
			}
		}
	})
	r.level()
	kernels.Combine(r.g[:r.m.Slopes()], -1, r.null.pulls[:r.m.Slopes()], 0, r.null.pulls[:r.m.Slopes()])
	clear(r.g[r.m.Slopes():])
	r.known = derived
}

// predictBy brings the loss up to date, given a way to store the predictions of x.
func (r *Engine) predictBy(predict func(u []float64)) {
	switch predict(r.sum.U); {
	case r.sum.Quadratic():
		kernels.Update(r.sum.U, r.sum.U, 1, r.y)
	case r.problem.Offset != nil:
		floats.Add(r.sum.U, r.problem.Offset)
	}
	r.sum.Update()
	r.known = predicted
}

// level chooses the dual point: the loss's gradient, moved to suit the intercepts.
func (r *Engine) level() {
	if !r.m.Intercepts {
		r.theta = r.sum.Gradient
		return
	}
	if r.theta == nil {
		r.theta = make([]float64, len(r.sum.U))
	}
	r.levelling = r.sum.Level(r.theta)
}

// refresh brings everything up to date, in at most one pass over A.
func (r *Engine) refresh() {
	if r.known == nothing && r.sum.Quadratic() && r.m.Outputs == 1 {
		r.m.Normal(r.g, r.sum.U, r.x, r.y)
		r.sum.Update()
		r.level()
		r.completeGradient(false)
	}
	if r.known < predicted {
		r.predictBy(func(u []float64) { r.m.Predict(u, r.x) })
	}
	if r.known < derived {
		r.level()
		if r.bound() {
			r.completeGradient(true)
		} else {
			r.sweep()
		}
	}
	if r.known < surveyed {
		if r.pen.Survey(r.x, r.g); r.bounded {
			r.sharpenWatched()
		}
		r.terms = r.pen.Measure(r.x, r.g, r.group)
	}
	r.known = surveyed
}

// sweep takes the gradient at theta from all of A.
func (r *Engine) sweep() {
	r.m.Correlate(r.g, r.theta)
	r.completeGradient(false)
}

// completeGradient makes g whole, given the correlations with theta in it or bounds on them in the screen.
func (r *Engine) completeGradient(bounded bool) {
	if r.bounded = bounded; bounded {
		copy(r.g, r.screen.G)
	} else if r.screen != nil {
		r.screen.Note(r.g, r.theta)
	}
	r.pen.AddRidge(r.g, r.x)
	clear(r.g[r.m.Slopes():])
	r.known = derived
}

func (r *Engine) objective() float64 {
	r.refresh()
	return r.sum.Total + r.terms.Value()
}

// setPenalty sets λ and the weight of the ridge.
func (r *Engine) setPenalty(lambda, ridge float64) {
	kernels.Combine(r.pen.L1, lambda, r.l1, 0, r.l1)
	kernels.Combine(r.pen.Limits, lambda, r.limits, 0, r.limits)
	if ridge != r.ridge {
		for j, weight := range r.l2 {
			r.g[j] += (ridge - r.ridge) * weight * r.x[j]
		}
		if r.pen.Ridge = nil; ridge > 0 {
			r.pen.Ridge = floats.ScaleTo(make([]float64, len(r.l2)), ridge, r.l2)
		}
	}
	r.lambda, r.ridge, r.known, r.verdict = lambda, ridge, min(r.known, derived), verdict{}
}

// unpenalised reports whether nothing at all holds a coefficient back.
func (r *Engine) unpenalised(e int) bool {
	return r.lambda*r.weights[e] == 0 && vec.At(r.pen.Ridge, e, 0) == 0
}

// MaxLambda returns the smallest λ that leaves every penalised column unused.
func (r *Engine) MaxLambda() (float64, error) {
	g := floats.ScaleTo(make([]float64, len(r.null.pulls), len(r.x)), -1, r.null.pulls)[:len(r.x)]
	if r.group.Any(slices.Contains(r.weights[:r.m.Slopes()], 0)) && r.null.loss > 0 {
		if err := r.fitFreeColumns(g); err != nil {
			return 0, err
		}
	}
	var lambda float64
	unit := r.pen
	unit.L1, unit.Limits = r.l1, r.limits
	for e, w := range r.weights {
		if w == 0 {
			g[e] = 0
		}
	}
	for k := range unit.Units() {
		lambda = max(lambda, 1/unit.Room(k, g))
	}
	return r.group.Max(lambda), nil
}

// fitFreeColumns stores in g the gradient once the columns without a penalty are fitted.
func (r *Engine) fitFreeColumns(g []float64) error {
	const prohibitive = 1e150
	settings, start := r.Settings, slices.Clone(r.x)
	r.Settings = r.Quiet(1e-14).Settings
	r.moveToZero()
	r.setPenalty(prohibitive, r.problem.L2)
	_, _ = r.run() // a rough fit only makes the scale of λ rough
	copy(g, r.project())
	if r.Settings = settings; r.group.Max(kernels.MaxAbs(start[:r.m.Slopes()])) > 0 {
		r.moveTo(start)
	}
	return r.separationError
}

// Fit solves at λ from the current point, which it leaves at the result.
func (r *Engine) Fit(lambda float64) (Fit, error) {
	if fall := math.Log(r.lambda / lambda); 0 < fall && fall < 0.5 {
		r.trail.foresee(r.x, fall)
	} else { // too far to extrapolate
		r.trail.foresee(nil, 0)
	}
	r.setPenalty(lambda, r.problem.L2+lambda*r.problem.L2PerLambda)
	result, err := r.run()
	if (err != nil || r.Settings.Stop == solver.Natural) && r.mayRecede() { // the certificate may not have looked
		r.checkSeparation(r.x)
		r.project()
	}
	if r.separationError != nil {
		return Fit{}, r.separationError
	}
	if result.Status == solver.Unsolved {
		return Fit{}, err
	}
	objective, intercepts := r.verdict.objective, slices.Clone(r.verdict.intercepts)
	if intercepts == nil {
		objective, intercepts = r.conclude()
	}
	if r.sum.Coupled() {
		floats.AddConst(-floats.Sum(intercepts)/float64(r.m.Outputs), intercepts)
	}
	result.X = r.export(result.X)
	return Fit{Result: result, Objective: objective, Lambda: lambda, Intercepts: intercepts}, err
}

// conclude returns the objective and the intercepts. A gap pins those only to its
// square root, so they take the last Newton step, which is known.
func (r *Engine) conclude() (objective float64, intercepts []float64) {
	objective, intercepts = r.objective(), vec.OrZeros(r.null.intercepts, r.m.Outputs)
	if r.m.Intercepts {
		if copy(intercepts, r.x[r.m.Slopes():]); kernels.MaxAbs(r.levelling) < 1e-3 {
			floats.Add(intercepts, r.levelling)
			objective -= r.sum.Slack(r.theta, 1)
		}
	}
	for k, centred := range intercepts {
		intercepts[k] = r.m.Intercept(r.m.Coefficients(r.x, k), centred)
	}
	return objective, intercepts
}

func (r *Engine) run() (result solver.Result, err error) {
	var it solver.Iteration
	if r.Auto() && r.group.Alone() && (r.Layered() || r.sum.Quadratic()) {
		it = r.beginAuto(r.Settings.Tolerance)
	} else if it, err = r.beginMethod(); err != nil { // refused even when there is nothing to do
		return result, err
	}
	settings := r.Settings
	if progress := settings.Progress; progress != nil && (r.scales != nil || len(r.x) != r.m.Cols) {
		settings.Progress = func(now solver.Progress) {
			now.X = r.export(slices.Clone(now.X))
			progress(now)
		}
	}
	if r.zeroSolves() {
		result, err = solver.Run(r.Ctx, session.Settled(len(r.x)), settings)
		r.moveToZero()
		return result, err
	}
	if result, err = solver.Run(r.Ctx, it, settings); result.Status != solver.Unsolved && !errors.Is(err, errSeparated) {
		r.moveTo(result.X)
	}
	return result, err
}

// zeroSolves reports whether x = 0 is optimal, up to the rounding of λ's maximum.
func (r *Engine) zeroSolves() bool {
	pen, pulls := &r.pen, r.null.pulls[:r.m.Slopes()]
	var g []float64
	if pen.Groups != nil {
		g = floats.ScaleTo(make([]float64, len(pulls)), -1, pulls)
	}
	solves := true
	for k := 0; solves && k < pen.Units()-(r.m.Len()-r.m.Slopes()); k++ {
		if g == nil {
			solves = pen.Pull(k, -pulls[k]) <= pen.L1[k]*(1+1e-13)
		} else {
			solves = pen.Room(k, g) >= 1-1e-13
		}
	}
	return r.group.All(solves)
}

// export turns the engine's coefficients, which it takes over, into this rank's X.
func (r *Engine) export(x []float64) []float64 {
	if r.to-r.from < r.m.Cols {
		return slices.Clone(x[r.from:r.to])
	}
	x = x[:r.m.Slopes():r.m.Slopes()]
	for k := 0; r.scales != nil && k < r.m.Outputs; k++ {
		floats.Mul(r.m.Coefficients(x, k), r.scales)
	}
	if r.m.Outputs > 1 {
		return vec.Transpose(make([]float64, len(x)), x, r.m.Outputs)
	}
	return x
}
