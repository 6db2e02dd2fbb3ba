package constrained

import (
	"math"
	"slices"

	"github.com/mgvi/mgvi/internal/algebra/piecewise"
	"github.com/mgvi/mgvi/internal/base/check"
	"github.com/mgvi/mgvi/internal/base/vec"
	"github.com/mgvi/mgvi/model/internal/constrained/newton"
	"github.com/mgvi/mgvi/solver"
)

// diagnose asks why a program has shown no solution, by two linear programs that
// always have one. It reports whether to go on, for want of a verdict.
func (f *finish) diagnose(program newton.Program) bool {
	if f.solvable {
		return true
	}
	if !f.wait(float64(f.steps + 16)) { // which shows an F that is plainly not monotone
		return false
	}
	constraints := program
	if f.premise != f.saddle {
		constraints, _ = f.premise.program()
	}
	feasible, cols := len(constraints.Lower) == 0, len(constraints.Theta.Lower)
	more := feasible || f.explore(elastic(constraints, f.premise.scales.Row), func(p newton.Point) (done bool) {
		if feasible = meets(constraints, f.withoutResidue(p.X[:cols]), 1e-12); feasible {
			return true
		}
		f.refute(newton.Point{X: p.Y, Y: p.Y})
		return f.verdict != nil
	})
	if !more || !feasible || f.premise != f.saddle || f.f != nil && !f.f.quadratic() {
		return more
	}
	rays := recession(program, f.scales.Col)
	return f.explore(rays, func(p newton.Point) (done bool) {
		var slope, terms float64
		for j, v := range f.withoutResidue(p.X) {
			slope, terms = slope+rays.Theta.Value(j, v), terms+math.Abs(rays.Theta.Value(j, v))
		}
		if slope < -leastMargin*terms && meets(rays, p.X, roundoff) {
			f.verdict = solver.ErrUnbounded
		}
		return f.verdict != nil
	})
}

// refute ends the solve if a point's multipliers can be made a proof of infeasibility.
func (f *finish) refute(p newton.Point) {
	if f.solvable {
		return
	}
	y := p.Y
	if f.premise != f.saddle {
		y = p.X
	}
	if proof := f.premise.refuter().refute(slices.Clone(y[:f.premise.rows]), 100); proof != nil {
		f.verdict = proof
	}
}

// explore visits the points of a side program until one settles it. It reports whether to go on.
func (f *finish) explore(program newton.Program, visit func(newton.Point) (done bool)) bool {
	s, done := f.afford(program), false
	for attempt := 0; s != nil && attempt < newton.Attempts && !done; attempt++ {
		ended := f.drive(s.Follow(f.Ctx, attempt), func(p newton.Point) bool {
			done = visit(p) || p.Grade == newton.Settled
			return !done
		})
		if !ended && !done {
			return false
		}
	}
	return s != nil && f.verdict == nil
}

// elastic is the program of the least violation, whose multipliers prove any.
func elastic(p newton.Program, rowScales []float64) newton.Program {
	rows, cols := len(p.Lower), len(p.Theta.Lower)
	theta := piecewise.New(cols + rows)
	copy(theta.Lower, p.Theta.Lower)
	copy(theta.Upper, p.Theta.Upper)
	vec.Fill(theta.Left[cols:], -1)
	vec.Fill(theta.Right[cols:], 1)
	for i, scale := range rowScales {
		theta.Left[cols+i], theta.Right[cols+i] = -scale, scale
	}
	return newton.Program{Theta: theta, Lower: p.Lower, Upper: p.Upper, Symmetric: true, Proof: true, A: func(visit func(i, j int, v float64)) {
		p.A(visit)
		for i := range rows {
			visit(i, cols+i, 1)
		}
	}}
}

// recession is the program of the steepest ray along which nothing bends or binds.
func recession(p newton.Program, colScales []float64) newton.Program {
	rows, cols := len(p.Lower), len(p.Theta.Lower)
	far := func(bound, length float64) float64 {
		if check.IsFinite(bound) {
			return 0
		}
		return math.Copysign(length, bound)
	}
	rays := newton.Program{Theta: piecewise.New(cols), Symmetric: true, Lower: make([]float64, rows+cols), Upper: make([]float64, rows+cols)}
	lengths := slices.Repeat([]float64{1}, cols)
	copy(lengths, colScales)
	for j, length := range lengths {
		var pull float64
		if j < len(p.Q) {
			pull = p.Q[j]
		}
		if vec.At(p.Theta.Curvature, j, 0) > 0 {
			length = 0
		}
		rays.Theta.Left[j], rays.Theta.Right[j] = p.Theta.Left[j]+pull, p.Theta.Right[j]+pull
		rays.Theta.Lower[j], rays.Theta.Upper[j] = far(p.Theta.Lower[j], length), far(p.Theta.Upper[j], length)
	}
	for i, lower := range p.Lower {
		rays.Lower[i], rays.Upper[i] = far(lower, math.Inf(1)), far(p.Upper[i], math.Inf(1))
	}
	rays.A = func(visit func(i, j int, v float64)) {
		if p.A(visit); p.M != nil {
			p.M(func(i, j int, v float64) { visit(rows+i, j, v) })
		}
	}
	return rays
}

// withoutResidue clears the entries of x that are rounding errors of the largest.
func (f *finish) withoutResidue(x []float64) []float64 {
	var largest float64
	for j, scale := range f.scales.Col {
		largest = max(largest, math.Abs(x[j])/scale)
	}
	for j, scale := range f.scales.Col {
		if math.Abs(x[j])/scale <= 1e-13*largest {
			x[j] = 0
		}
	}
	return x
}

// meets reports whether x meets each row of p within a share of its terms.
func meets(p newton.Program, x []float64, share float64) bool {
	ax, terms := make([]float64, len(p.Lower)), make([]float64, len(p.Lower))
	p.A(func(i, j int, v float64) { ax[i], terms[i] = ax[i]+v*x[j], terms[i]+math.Abs(v*x[j]) })
	for i, v := range ax {
		if !(max(p.Lower[i]-v, v-p.Upper[i]) <= share*terms[i]) {
			return false
		}
	}
	return true
}
