package constrained

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/mgvi/mgvi/internal/algebra/matrix"
	"github.com/mgvi/mgvi/internal/algebra/scaling"
	"github.com/mgvi/mgvi/internal/base/check"
	"github.com/mgvi/mgvi/internal/base/ranks"
	"github.com/mgvi/mgvi/internal/base/vec"
	"github.com/mgvi/mgvi/kernels"
	"github.com/mgvi/mgvi/linop"
	"github.com/mgvi/mgvi/solver"
)

// userMap is the F of a problem.
type userMap struct {
	eval     func(dst, x []float64)
	jacobian func(x []float64) linop.Matrix // may be nil
	symmetry solver.Symmetry

	m      *matrix.View  // nil unless F is Mx + offset
	scales matrix.Scales // of m
	offset []float64     // F(0) if F is affine, and else F(inside) where that is finite
	inside []float64     // a point of the size of the data that is clear of the bounds, at which F may have a pole
	work   []float64
}

// addMap gives the saddle its F, which may be nil.
func (p *saddle) addMap(given solver.Map, jacobian func([]float64) linop.Matrix) (err error) {
	if check.IsNil(given) && (given != nil || jacobian != nil) {
		err = errors.New("the map F is a nil function or pointer, or there is a Jacobian without an F")
	}
	if err := p.Group.Agree(err); err != nil {
		return err
	}
	var symmetry solver.Symmetry
	if structured, ok := given.(solver.Structured); ok {
		symmetry = structured.Symmetry()
	}
	_, isAffine := given.(solver.Affine)
	if kind := float64(vec.OneIf(given != nil) + vec.OneIf(isAffine)); p.Group.Max(kind) != p.Group.Min(kind) {
		return errors.New("some ranks have no F, or an affine one, and others do not")
	}
	if p.Group.Max(float64(symmetry)) != p.Group.Min(float64(symmetry)) {
		symmetry = solver.General
	}
	if given == nil {
		return nil
	}
	f := &userMap{jacobian: jacobian, symmetry: symmetry, offset: make([]float64, p.cols), work: make([]float64, p.cols)}
	p.f = f
	var m linop.Matrix
	switch given := given.(type) {
	case interface {
		Parts() (linop.Matrix, []float64)
	}:
		if m, f.offset = given.Parts(); len(f.offset) != p.cols {
			return fmt.Errorf("the map F has %d entries for %d columns of the blocks", len(f.offset), p.cols)
		}
	case solver.Affine:
		m = linop.FromFuncs(p.cols, p.cols, given.Linear, given.LinearTrans)
		given.Eval(f.offset, f.work)
	default:
		within := make([]float64, p.cols)
		f.eval = func(dst, x []float64) { // a mean or a corrector may stray, and no method needs F beyond the bounds
			for j, v := range x {
				within[j] = min(max(v, p.lower[j]), p.upper[j])
			}
			given.Eval(dst, within)
		}
		p.equilibrate()
		p.sample()
		if jacobian != nil && p.Group.Alone() {
			_, err = p.openJacobian(f.inside)
		}
		return err
	}
	if f.m, err = matrix.Open(p.Ctx, m, ranks.Group{}); err != nil {
		return err
	}
	f.eval = func(dst, x []float64) {
		f.m.Apply(dst, x)
		kernels.Update(dst, dst, -1, f.offset)
	}
	f.scales = f.m.Scales(func(rowNorms, colNorms []float64) {
		if f.m.Storage().Explicit {
			scaling.Pair(rowNorms, colNorms)
		}
	})
	return nil
}

// sample evaluates an F that is not affine once, to learn its size.
func (p *saddle) sample() {
	f, typical := p.f, p.reach/math.Sqrt(p.Group.Total(float64(p.cols)))
	f.inside = p.startAt(nil, nil)[:p.cols]
	for j, v := range f.inside {
		if step := min(typical*p.scales.Col[j], (p.upper[j]-p.lower[j])/2); v == p.lower[j] {
			f.inside[j] += step
		} else if v == p.upper[j] {
			f.inside[j] -= step
		}
	}
	for _, t := range p.terms {
		if x := f.inside[t.From:t.To]; t.pieces == nil {
			t.Theta.Prox(x, slices.Clone(x), vec.Epsilon*vec.Square(p.scales.Col[t.From])/p.omega)
		}
	}
	f.eval(f.offset, f.inside)
	for j, v := range f.offset {
		if !check.IsFinite(v) {
			f.offset[j] = 0
		}
	}
}

// defined reports whether F is finite at x.
func (p *saddle) defined(x []float64) bool {
	p.f.eval(p.f.work, x)
	return p.Group.All(check.IsFinite(kernels.MaxAbs(p.f.work)))
}

// openJacobian calls the user's, and checks its shape.
func (p *saddle) openJacobian(x []float64) (*matrix.View, error) {
	m, err := linop.From(p.f.jacobian(x))
	if err != nil {
		return nil, fmt.Errorf("the Jacobian: %w", err)
	}
	if rows, cols := m.Dims(); rows != p.cols || cols != p.cols {
		return nil, fmt.Errorf("the Jacobian is %d × %d, for %d unknowns", rows, cols, p.cols)
	}
	return p.Open(m)
}

// add adds a function of x to dst.
func (f *userMap) add(dst, x []float64, function func(dst, x []float64)) {
	function(f.work, x)
	kernels.Update(dst, dst, -1, f.work)
}

// affine and curved tell the kinds of F apart; an absent one is neither.
func (f *userMap) affine() bool { return f != nil && f.m != nil }
func (f *userMap) curved() bool { return f != nil && f.m == nil }

// quadratic reports whether F is the gradient of a known function.
func (f *userMap) quadratic() bool { return f.affine() && f.symmetry == solver.Symmetric }

// potential returns that function, or else 0.
func (f *userMap) potential(x []float64) float64 {
	if !f.quadratic() {
		return 0
	}
	f.m.Apply(f.work, x)
	return kernels.Dot(f.work, x)/2 + kernels.Dot(f.offset, x)
}

// stiffness returns the size of M in column j, or 0 if that is not known.
func (f *userMap) stiffness(j int) float64 {
	if !f.affine() || f.scales.RowSize[j] == 0 && f.scales.ColSize[j] == 0 {
		return 0
	}
	return 1 / (f.scales.Row[j] * f.scales.Col[j])
}

// evalTerms stores any F(x) in at, and adds the size of its terms to dst. For a function,
// that is how it changes as entries of x shrink by random shares, within their bounds.
func (f *userMap) evalTerms(at, dst, x, lower, upper []float64) {
	if f == nil {
		return
	}
	near := make([]float64, len(x))
	if f.m != nil {
		f.m.Terms(f.work, at, near, x)
		for j, terms := range f.work {
			dst[j] += terms + math.Abs(f.offset[j])
		}
		f.eval(at, x)
		return
	}
	const probes, share = 3, 0x1p-20
	rng := rand.New(rand.NewPCG(1, 2))
	f.eval(at, x)
	for range probes {
		for j, v := range x {
			near[j] = min(max(v*(1-share*rng.Float64()), (v+lower[j])/2), (v+upper[j])/2)
		}
		f.eval(f.work, near)
		for j, v := range f.work {
			dst[j] += math.Abs(v-at[j])/share + math.Abs(v)/probes
		}
	}
}
