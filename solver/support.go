package solver

import (
	"math"

	"github.com/mgvi/mgvi/internal/algebra/krylov"
	"github.com/mgvi/mgvi/internal/algebra/piecewise"
	"github.com/mgvi/mgvi/internal/base/vec"
)

// supportSolve finishes a problem whose coordinates have settled on their
// pieces of θ. What is left is then a linear system in the free coordinates,
// which a Krylov method solves far sooner than the iteration would. Each
// Krylov step counts as an iteration, and the result is kept only if it is
// better.
type supportSolve struct {
	*state
	f       Affine
	running bool

	pieces      []piecewise.Piece // of each coordinate, when last considered
	credit      int               // driver steps not yet matched by Krylov steps
	price       int               // the credit that the next attempt waits for
	base, fBase []float64         // the point that the solve corrects, and F there
	scale       []float64         // √step where a coordinate is free, else 0
	bend        []float64         // θ″ where a coordinate is free
	rhs         []float64
	in          []float64
	system      krylov.Solver
	baseline    float64 // ‖e‖² at base
}

// newSupportSolve returns nil for a problem that does not qualify.
func newSupportSolve(s *state) *supportSolve {
	f, ok := s.problem.F.(Affine)
	for _, t := range s.terms {
		ok = ok && t.pieces != nil
	}
	if !s.group.All(ok) {
		return nil
	}
	return &supportSolve{state: s, f: f, pieces: make([]piecewise.Piece, len(s.x)), price: 16}
}

// prepare takes the memory, which a problem that never settles does not need.
func (v *supportSolve) prepare() {
	n := len(v.x)
	vec.Allocate(n, &v.base, &v.fBase, &v.scale, &v.bend, &v.rhs, &v.in)
	system := krylov.System{
		Rows: n, Cols: n, DotRows: v.plainDot, DotCols: v.plainDot,
		Apply:      func(dst, u []float64) { v.apply(dst, u, v.f.Linear) },
		ApplyTrans: func(dst, u []float64) { v.apply(dst, u, v.f.LinearTrans) },
	}
	if v.symmetry == Symmetric {
		v.system = krylov.NewCG(system)
	} else {
		v.system = krylov.NewCGLS(system)
	}
}

// apply multiplies by the scaled Jacobian of F + θ′ in the free coordinates.
func (v *supportSolve) apply(dst, u []float64, linear func(dst, u []float64)) {
	for j, scale := range v.scale {
		v.in[j] = scale * u[j]
	}
	linear(dst, v.in)
	for j, scale := range v.scale {
		dst[j] = scale * (dst[j] + v.bend[j]*v.in[j])
	}
}

// consider starts a solve from the predictor if its pieces have held still
// over the given steps, and the driver has earned the time.
func (v *supportSolve) consider(steps int) {
	v.credit += steps
	still := true
	for _, t := range v.terms {
		for j := t.From; j < t.To; j++ {
			piece := t.pieces.Locate(j-t.From, v.xt[j])
			still = still && piece == v.pieces[j]
			v.pieces[j] = piece
		}
	}
	if v.credit < v.price || !v.group.All(still) {
		return
	}
	if v.system == nil {
		v.prepare()
	}
	copy(v.base, v.xt)
	copy(v.fBase, v.ft)
	v.baseline = v.stride(v.work, v.xt, v.ft, v.beta)
	for _, t := range v.terms {
		for j := t.From; j < t.To; j++ {
			v.scale[j], v.bend[j], v.rhs[j] = 0, 0, 0
			if v.pieces[j] != piecewise.Held {
				slope, bend := t.pieces.Derivatives(j-t.From, v.xt[j], v.pieces[j])
				v.scale[j], v.bend[j] = math.Sqrt(v.steps[j]), bend
				v.rhs[j] = -v.scale[j] * (v.ft[j] + slope)
			}
		}
	}
	v.system.Reset(v.rhs, 1e-7)
	v.running, v.price = true, v.credit
}

// step makes one Krylov step, and reports whether it ended with a jump.
func (v *supportSolve) step() (jumped bool) {
	if v.credit--; v.system.Step() && v.credit > 0 {
		return false
	}
	v.running = false
	for j, u := range v.system.Solution() {
		v.in[j] = v.base[j] + v.scale[j]*u
	}
	v.f.Eval(v.rhs, v.in)
	if !v.better(v.in, v.rhs) {
		v.price, v.credit = 2*v.price, 0
		return false
	}
	v.f.Eval(v.ft, v.xt)
	copy(v.x, v.in)
	copy(v.fx, v.rhs)
	v.observe(v.xt, v.ft, true)
	return true
}

// better compares x, where F is fx, with the base, and leaves its predictor in
// xt. A singular system can send x so far that a short step means nothing.
func (v *supportSolve) better(x, fx []float64) bool {
	if !(v.stride(v.xt, x, fx, v.beta)+vec.Epsilon*vec.Epsilon*v.dot(x, x) < 0.25*v.baseline) {
		return false
	}
	if v.symmetry != Symmetric {
		return true
	}
	var rise, size float64 // of the objective, with x moved within bounds
	for _, t := range v.terms {
		for j := t.From; j < min(t.To, v.counted); j++ {
			k := j - t.From
			inside := min(max(x[j], t.pieces.Lower[k]), t.pieces.Upper[k])
			before := t.pieces.Value(k, v.base[j])
			rise += (x[j]-v.base[j])*(fx[j]+v.fBase[j])/2 + t.pieces.Value(k, inside) - before
			size += math.Abs(before)
		}
	}
	t := v.total(rise, size)
	return t[0] <= 4*vec.Epsilon*t[1]
}
