package constrained

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mgvi/mgvi/internal/algebra/krylov"
	"github.com/mgvi/mgvi/internal/algebra/matrix"
	"github.com/mgvi/mgvi/internal/base/check"
	"github.com/mgvi/mgvi/internal/base/ranks"
	"github.com/mgvi/mgvi/internal/base/vec"
	"github.com/mgvi/mgvi/kernels"
	"github.com/mgvi/mgvi/model/internal/constrained/newton"
	"github.com/mgvi/mgvi/model/internal/session"
	"github.com/mgvi/mgvi/solver"
)

// proof is the error that ends an infeasible solve. It holds a verified y.
type proof []float64

func (proof) Error() string { return solver.ErrInfeasible.Error() }
func (proof) Unwrap() error { return solver.ErrInfeasible }

// proofOr returns the proof that err holds, or else dual.
func proofOr(err error, dual []float64) []float64 {
	if y, ok := errors.AsType[proof](err); ok {
		return y
	}
	return dual
}

// lookout watches an iteration for multipliers that drift off along a ray, as
// they do when the constraints cannot be met.
type lookout struct {
	solver.Iteration
	refuter     *refuter
	from        int       // where the multipliers start in the iterate
	last, drift []float64 // the multipliers at the last look, and their change
	steps, next int
}

func (p *saddle) withLookout(it solver.Iteration) solver.Iteration {
	from := p.cols
	if p.premise != p {
		from = 0 // x itself is the multiplier
	} else if p.rows == 0 || p.solvable {
		return it
	}
	last := slices.Clone(it.Current().X[from:])
	return &lookout{Iteration: it, refuter: p.premise.refuter(), from: from, last: last, drift: make([]float64, len(last)), next: 32}
}

func (l *lookout) Step() error {
	err := l.Iteration.Step()
	if l.steps++; l.steps < l.next && err == nil {
		return nil
	}
	l.next += l.next / 2
	z := l.Current().X
	kernels.Update(l.drift, z[l.from:], 1, l.last)
	copy(l.last, z[l.from:])
	if l.refuter.promising(l.drift, z[:l.from]) {
		if y := l.refuter.refute(l.drift, 200+l.steps); y != nil {
			return y
		}
	}
	return err
}

// refuter looks for a y with yᵀAx < yᵀc for every x in a box and c in a region.
type refuter struct {
	*session.Session
	a            *matrix.View
	columns      ranks.Group // over which they are shared out
	scales       matrix.Scales
	region       region
	lower, upper []float64 // of x
	aty, noise   []float64 // Aᵀy, and the rounding error that it may hold
}

func newRefuter(s *session.Session, a *matrix.View, scales matrix.Scales, c region, lower, upper []float64) *refuter {
	n := len(lower)
	return &refuter{s, a, a.Sharers(), scales, c, lower, upper, make([]float64, n), make([]float64, n)}
}

func (p *saddle) refuter() *refuter {
	return newRefuter(p.Session, p.a, p.scales, p.region, p.lower, p.upper)
}

// reach returns the bound of xⱼ at which yᵀAx is largest.
func (r *refuter) reach(j int) float64 {
	if r.aty[j] > 0 {
		return loosened(r.upper[j], 1)
	}
	return loosened(r.lower[j], -1)
}

// loosened returns infinity for a bound that stands for it, on the given side. Rounding
// errors times its size would swamp a proof, and one that does without it still holds.
func loosened(bound, side float64) float64 {
	if side*bound >= newton.Unbounded {
		return math.Inf(int(side))
	}
	return bound
}

// tidy clears the entries of y that are negligible or press on no bound, gives
// it a scaled maximum norm of 1, and stores Aᵀy.
func (r *refuter) tidy(y []float64, negligible float64) {
	var largest float64
	for i, yi := range y {
		if check.IsFinite(loosened(r.region.anchor(i, yi), -math.Copysign(1, yi))) {
			largest = max(largest, math.Abs(yi)/r.scales.Row[i])
		} else {
			y[i] = 0
		}
	}
	for i, yi := range y {
		if y[i] = yi / largest; !(math.Abs(y[i]) > negligible*r.scales.Row[i]) {
			y[i] = 0
		}
	}
	r.a.ApplyTrans(r.aty, y)
}

// margin returns by how much yᵀc exceeds yᵀAx, leaving out the columns along
// which yᵀAx is unbounded, and the size of the terms. leak is the scaled
// squared norm of Aᵀy on those columns, where it is above noise.
func (r *refuter) margin(y []float64) (margin, size, leak float64) {
	var sums [3]float64
	for j, g := range r.aty {
		if bound := r.reach(j); check.IsFinite(bound) {
			sums[0] += g * bound
			sums[1] += (math.Abs(g) + r.noise[j]/roundoff) * math.Abs(bound)
		} else if !(math.Abs(g) <= r.noise[j]) {
			sums[2] += max(vec.Square(g*r.scales.Col[j]), 1e-300) // underflow must not hide it
		}
	}
	r.columns.Sum(sums[:])
	least, size := r.region.floor(y)
	return least - sums[0], size + sums[1], sums[2]
}

// promising reports whether y rules out all points not much larger than x,
// which makes it worth the cost of refute.
func (r *refuter) promising(y, x []float64) bool {
	r.tidy(y, 0)
	clear(r.noise)
	margin, _, leak := r.margin(y)
	var xx float64
	for j, xj := range x {
		xx += vec.Square(xj / r.scales.Col[j])
	}
	xx = r.columns.Total(xx)
	return margin > 2*math.Sqrt(leak*xx)
}

const (
	roundoff    = 0x1p-46 // a proof is exact for a matrix within this of A, entry by entry
	leastMargin = 1e-10   // relative to the terms of a proof
)

// refute turns a rough y, which it overwrites, into a proof, or returns nil.
// It spends up to budget steps of a Krylov method on removing the leaks.
func (r *refuter) refute(y []float64, budget int) proof {
	const rounds = 12
	pinned, watch := make([]float64, len(r.aty)), r.Group.Watch(r.Ctx)
	for range rounds {
		r.tidy(y, 1e-11)
		r.estimateNoise(y)
		margin, size, leak := r.margin(y)
		switch {
		case !(margin > leastMargin*size):
			return nil
		case leak == 0:
			floats.Scale(1/kernels.MaxAbs(y), y)
			return slices.Clone(y)
		case budget <= 0:
			return nil
		}
		for j, g := range r.aty {
			scale := r.scales.Col[j]
			closed := max(-r.lower[j], r.upper[j]) < newton.Unbounded
			if !check.IsFinite(r.reach(j)) || !closed && math.Abs(g)*scale < 1e-9 {
				pinned[j] = scale
			}
		}
		if budget = r.project(y, pinned, budget, watch); budget < 0 {
			return nil
		}
	}
	return nil
}

// estimateNoise goes by the terms of Aᵀy, since a norm of y would depend on the units of the rows.
func (r *refuter) estimateNoise(y []float64) {
	r.a.Terms(make([]float64, len(y)), r.noise, y, make([]float64, len(r.noise)))
	floats.Scale(roundoff, r.noise)
}

// project moves the non-zero entries of y until Aᵀy vanishes on the pinned
// columns, which hold their scales. It returns what is left of the budget, or
// −1 if the context has ended.
func (r *refuter) project(y, pinned []float64, budget int, watch *ranks.Watch) int {
	active, u, v := make([]float64, len(y)), make([]float64, len(y)), make([]float64, len(pinned))
	for i, yi := range y {
		if yi != 0 || r.region.centre != nil {
			active[i] = r.scales.Row[i]
		}
	}
	system := krylov.NewCGLS(krylov.System{
		Rows: len(pinned), Cols: len(y),
		Apply: func(dst, w []float64) {
			r.a.ApplyTrans(dst, floats.MulTo(u, w, active))
			floats.Mul(dst, pinned)
		},
		ApplyTrans: func(dst, w []float64) {
			r.a.Apply(dst, floats.MulTo(v, w, pinned))
			floats.Mul(dst, active)
		},
		DotRows: func(a, b []float64) float64 { return r.columns.Total(kernels.Dot(a, b)) },
		DotCols: kernels.Dot,
	})
	system.Reset(floats.MulTo(make([]float64, len(pinned)), r.aty, pinned), 1e-8)
	for ; budget > 0 && system.Step(); budget-- {
		if watch.Err() != nil {
			return -1
		}
	}
	floats.Sub(y, floats.MulTo(u, system.Solution(), active))
	return budget
}
