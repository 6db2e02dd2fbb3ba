package constrained

import (
	"fmt"
	"math"
	"slices"

	"github.com/mgvi/mgvi/internal/base/check"
	"github.com/mgvi/mgvi/internal/base/vec"
	"github.com/mgvi/mgvi/kernels"
	"github.com/mgvi/mgvi/model/internal/constrained/newton"
	"github.com/mgvi/mgvi/model/internal/session"
	"github.com/mgvi/mgvi/solver"
)

// linearise is Josephy's method: it solves the program again and again with F
// replaced by its tangent. When that leads nowhere, the iteration, which always
// converges, has a turn to bring it nearer.
func (f *finish) linearise(program newton.Program) {
	due := 0.0
	if f.f.jacobian == nil && float64(f.cols)*f.stepCost() > negligible { // differences cost an evaluation a column
		due = float64(f.cols) / eagerness
	}
	for first := true; f.wait(due) && f.chase(program, first); first = false {
		if f.handBack(); f.ended != nil {
			return
		}
		due = 4*float64(f.steps) + float64(f.cols) + headStart
	}
}

// chase goes from the iteration's point, and reports whether to go on. Each tangent
// is solved only as well as the last one turned out to fit F.
func (f *finish) chase(program newton.Program, first bool) bool {
	const rounds, patience = 200, 25
	x := f.startAt(f.Iteration.Current().X[:f.cols], nil)[:f.cols]
	fx := make([]float64, f.cols)
	var last newton.Point
	var trail newton.Trail
	damping, goal := 1e-3, 0.1
	for round, idle := 0, 0; round < rounds && idle < patience; round++ {
		if f.f.eval(fx, x); check.Finite("F", fx) != nil {
			break
		}
		if f.verdict = f.tangent(&program, x, fx, damping); f.verdict != nil {
			return false
		}
		next, more := f.solveTangent(program, last, &trail, goal)
		if !more || next.X == nil {
			return more && (!first || f.diagnose(program))
		}
		before := f.best.Residual
		length, misfit := f.search(program, x, fx, next.X[:f.cols], round > 0)
		reached := next
		reached.Grade = newton.Rough // it is exact for the tangent at best
		if length < 1 {              // F may not even be finite at the tangent's solution
			reached.X = x
		}
		if !f.offer(reached) {
			return false
		}
		if idle++; f.best.Residual < 0.9*before {
			idle = 0
		}
		if goal = min(max(misfit/30, goal/1e4), goal/2); length > 0.9 {
			damping = max(damping/30, vec.Epsilon)
		} else if length < 0.05 {
			damping = min(10*damping, 1)
		}
		last = next
	}
	return true
}

// solveTangent tries the bounds that held at the last solution, then takes up the
// last path, and then starts afresh.
func (f *finish) solveTangent(program newton.Program, last newton.Point, trail *newton.Trail, goal float64) (next newton.Point, more bool) {
	s := f.afford(program)
	if s == nil {
		return next, false
	}
	keep := func(p newton.Point) bool {
		if p.Grade >= newton.Near {
			next = p
		}
		return next.X == nil
	}
	more = (last.Grade != newton.Settled || f.drive(s.Resume(f.Ctx, last.X, last.Y), keep)) && f.drive(s.Approach(f.Ctx, trail, goal), keep)
	for attempt := 0; more && attempt < newton.Attempts; attempt++ {
		*trail = newton.Trail{}
		more = f.drive(s.Follow(f.Ctx, attempt), keep)
	}
	return next, more || next.X != nil
}

// tangent puts F's tangent at x in the program. A pull towards x, which is the given
// share of the forces at a distance of x's size, ensures that it has a solution.
func (f *finish) tangent(program *newton.Program, x, fx []float64, damping float64) error {
	var size, force float64
	for j, scale := range f.scales.Col {
		size, force = max(size, math.Abs(x[j])/scale), max(force, math.Abs(fx[j])*scale)
	}
	size = max(size, 1e-3*f.reach/math.Sqrt(float64(f.cols)))
	slope, err := f.jacobian(x, fx, size, force)
	if err != nil {
		return fmt.Errorf("%w: %w", solver.ErrDiverged, err)
	}
	for j, scale := range f.scales.Col {
		slope.add(j, j, damping*max(force, f.steepest)/size/(scale*scale))
	}
	q, symmetric := slices.Clone(fx), slope.symmetric(f.cols)
	slope.each(func(i, j int, v float64) {
		if symmetric { // the program takes the mean of the two triangles
			v /= 2
			q[j] -= v * x[i]
		}
		q[i] -= v * x[j]
	})
	program.M, program.Q, program.Symmetric = slope.each, q, symmetric
	return nil
}

// jacobian asks the user, or else takes differences within the bounds.
func (f *finish) jacobian(x, fx []float64, size, force float64) (slope triplets, err error) {
	if f.f.jacobian != nil {
		view, err := f.openJacobian(x)
		if err != nil {
			return nil, err
		}
		view.Each(func(i, j int, v float64) {
			if check.IsFinite(v) { // as the slope of a root at zero is not
				slope.add(i, j, v)
			}
		})
		return slope, nil
	}
	near, change := slices.Clone(x), make([]float64, f.cols)
	for j, v := range x {
		if f.lower[j] == f.upper[j] || f.Ctx.Err() != nil || len(slope) > factorEntries/8 {
			continue
		}
		step, room := 0x1p-24*max(math.Abs(v), 1e-2*size*f.scales.Col[j]), min(v-f.lower[j], f.upper[j]-v)
		if f.upper[j]-v < step && f.upper[j]-v == room {
			step = -step
		}
		near[j] = min(max(v+step, f.lower[j]), f.upper[j])
		f.f.eval(change, near)
		if closer := v + math.Copysign(0x1p-20*room, step); closer != v && 0x1p-20*room < math.Abs(step) && math.Abs(change[j]-fx[j]) > 1e-5*force/f.scales.Col[j] {
			near[j] = closer // F is steep beside its bound
			f.f.eval(change, near)
		}
		for i, fi := range change {
			if fi != fx[i] && check.IsFinite(fi) {
				slope.add(i, j, (fi-fx[i])/(near[j]-v))
			}
		}
		// So much more on the diagonal keeps the errors from making the tangent indefinite.
		slope.add(j, j, (1e-6*math.Abs(change[j]-fx[j])+64*vec.Epsilon*math.Abs(fx[j]))/math.Abs(near[j]-v))
		near[j] = v
	}
	return slope, nil
}

// search moves x towards the tangent's solution. It returns the share of the way, and
// by what share of F the tangent was wrong there. Along the way F must not rise much
// beyond what the tangent does in all, which for a gradient makes the objective fall.
// An x that is not yet feasible only avoids overflow.
func (f *finish) search(program newton.Program, x, fx, target []float64, feasible bool) (length, misfit float64) {
	var d, change, rise []float64
	vec.Allocate(f.cols, &d, &change, &rise)
	kernels.Update(d, target, 1, x)
	program.M(func(i, j int, v float64) { change[i] += v * d[j] })
	var terms float64
	for j, v := range d {
		terms += math.Abs(v * fx[j])
	}
	allowed := max(1.5*kernels.Dot(change, d)+1e3*rounding*terms, -f.linearPart(x, target, fx, d))
	if !feasible {
		allowed += 1e6 * terms
	}
	trial := slices.Clone(target)
	for length = 1; ; {
		f.f.eval(rise, trial)
		kernels.Update(rise, rise, 1, fx)
		slope := kernels.Dot(rise, d)
		if slope <= allowed || length < 1e-15 {
			break
		}
		if length == 1 && !check.IsFinite(slope) { // a pole at a bound
			length = 0.99
		} else {
			length *= 0.6
		}
		kernels.Update(trial, x, -length, d)
	}
	copy(x, f.startAt(trial, nil))
	var wrong, force float64
	for j, scale := range f.scales.Col {
		wrong, force = max(wrong, scale*math.Abs(rise[j]-length*change[j])), max(force, scale*math.Abs(fx[j]+rise[j]))
	}
	return length, max(session.Ratio(wrong, max(force, f.steepest)), 1-length)
}

// linearPart bounds the slope of θ and of F(x) along d, from x to the target.
func (f *finish) linearPart(x, target, fx, d []float64) float64 {
	slope := kernels.Dot(fx, d)
	for _, t := range f.terms {
		slope += t.value(target[t.From:t.To], fx[t.From:t.To]) - t.value(x[t.From:t.To], fx[t.From:t.To])
	}
	return slope
}
