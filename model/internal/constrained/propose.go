package constrained

import (
	"iter"
	"math"
	"slices"

	"github.com/mgvi/mgvi/model/internal/constrained/newton"
	"github.com/mgvi/mgvi/solver"
)

// run is the life of the layer.
func (f *finish) run(start []float64) {
	warm := !slices.Equal(start, f.startAt(nil, nil))
	if x, y := f.split(start); warm { // as it is, which the iteration's own test does not try
		if f.consider(newton.Point{X: x, Y: y, Grade: newton.Settled}); f.verdict != nil {
			return
		}
	}
	program, ok := f.program()
	switch {
	case !ok:
	case f.f.curved():
		f.linearise(program)
	default:
		f.solveAffine(program, start, warm)
	}
}

// solveAffine tries the bounds that hold at a warm start, and then the path. If that
// settles and yet fails the judge, no iteration would do better.
func (f *finish) solveAffine(program newton.Program, start []float64, warm bool) {
	s := f.afford(program)
	if s == nil {
		return
	}
	settled := false
	try := func(points iter.Seq[newton.Point]) bool {
		return f.drive(points, func(p newton.Point) bool {
			settled = settled || p.Grade == newton.Settled
			return f.offer(p)
		})
	}
	if warm && len(program.Lower) == f.rows && len(program.Theta.Lower) == f.cols {
		if !try(s.Resume(f.Ctx, start[:f.cols], start[f.cols:])) {
			return
		}
	}
	for attempt := range newton.Attempts {
		if !try(s.Follow(f.Ctx, attempt)) || attempt == 0 && f.reserve == nil && !f.diagnose(program) {
			return
		}
	}
	if f.settle(); f.verdict == nil && settled && f.best.Residual <= math.Sqrt(max(f.tolerance, rounding)) {
		f.verdict = solver.ErrStalled
	}
	f.handBack()
}

// drive pauses after each step of a Newton solve, and visits the points that it
// proposes. It reports whether it came to their end.
func (f *finish) drive(points iter.Seq[newton.Point], visit func(newton.Point) bool) bool {
	defer func() { f.later = nil }()
	for p := range points {
		var more bool
		switch f.later = p.Later; {
		case p.X == nil:
			more = f.pause()
		case p.Grade == newton.Adrift:
			f.refute(p)
			more = f.pause()
		default:
			more = visit(p)
		}
		if !more {
			return false
		}
	}
	return f.Ctx.Err() == nil
}

// offer judges a point, and reports whether to go on.
func (f *finish) offer(p newton.Point) bool {
	f.consider(p)
	return f.pause()
}

// consider keeps a point if it is the best. One that passes without being exact waits
// in reserve for a few more steps, since a violation within the tolerance can be worth
// much of the objective. So does one whose dust was forgiven, which may be data.
func (f *finish) consider(p newton.Point) {
	z := slices.Concat(p.X[:f.cols], p.Y[:f.rows]) // without what the program added
	fz := make([]float64, len(z))
	f.Eval(fz, z)
	tolerance, residual := f.tolerance, f.judge.estimate(z, fz)
	if residual <= 100*tolerance {
		m := f.judge.certify(z)
		if m.residual <= tolerance {
			if f.reserve == nil || m.beats(f.earned, tolerance) {
				f.reserve, f.earned = z, m
			}
			if m.strict <= tolerance && (p.Grade == newton.Settled || m.strict <= rounding) {
				f.settle()
			}
			return
		}
		residual = math.Sqrt(m.residual * tolerance) // it ranks above what fails the estimate too
	}
	if residual < f.best.Residual {
		f.best.X, f.best.Residual = z, residual
	}
}

// settle ends the solve with the point in reserve, if there is one.
func (f *finish) settle() {
	if f.reserve != nil {
		f.best.X, f.best.Residual = f.reserve, f.earned.residual
		f.verdict = solver.ErrStalled // should the caller want more still
	}
}

// handBack restarts the iteration from the layer's best point, if that is better.
func (f *finish) handBack() {
	if f.leads() {
		if it, err := f.start(f.best.X); err == nil {
			f.Iteration, f.ended, f.kept = it, nil, f.best
		}
	}
}
