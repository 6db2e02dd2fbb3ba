package quadratic

import (
	"math"
	"slices"

	"github.com/mgvi/mgvi/internal/algebra/cholesky"
	"github.com/mgvi/mgvi/internal/base/vec"
	"github.com/mgvi/mgvi/kernels"
)

// A duality gap is of the first order in the error of the groups' sizes, and of the
// second in that of their directions. So sweeps need to find only half the digits,
// if the sizes are then solved for exactly. That is a small linear system, as the
// penalty is linear in them.

// ray is some entries that grow and shrink together.
type ray struct {
	from, to int
	penalty  float64 // without the ridge
}

// rays returns the groups in use, and the entries in use of those without a norm.
func (s *sweeps) rays() (rays []ray) {
	p, z := s.m.Penalty, s.point
	for k, limit := range p.Limits {
		top, bottom := s.span(k)
		if limit == 0 {
			for e := top; e < bottom; e++ {
				if z[e] != 0 {
					rays = append(rays, ray{e, e + 1, p.L1[e] * math.Abs(z[e])})
				}
			}
		} else if size := vec.Norm(z[top:bottom]); size > 0 {
			r := ray{top, bottom, limit * size}
			for e := top; e < bottom; e++ {
				r.penalty += p.L1[e] * math.Abs(z[e])
			}
			rays = append(rays, r)
		}
	}
	return rays
}

// rescaleDue returns the rays if their directions are good enough, and their sizes
// would take the sweeps longer than a solve.
func (s *sweeps) rescaleDue() []ray {
	foreseen := vec.Square(2 * s.latest)
	if s.m.Columns.Rows == 0 || s.m.Outputs > 1 || s.steps < s.rescaleAt || !(foreseen <= s.target && s.target < s.latest) {
		return nil
	}
	rays := s.rays()
	count, rows := float64(len(rays)), float64(s.lines.Cols)
	price := 1 + count*count*(1+count/rows)/(12*float64(s.count())) // in sweeps
	pace := math.Log(s.first/s.best) / float64(s.steps)
	if len(rays) == 0 || count >= rows || price*pace > math.Log(s.latest/s.target) {
		return nil
	}
	s.rescaleAt = s.steps + int(price)
	return rays
}

// rescale minimises over the lengths of the rays, of which none passes zero.
func (s *sweeps) rescale(rays []ray) {
	m, n, rows := s.m, len(rays), s.lines.Cols
	z, state := s.point[:len(m.X)], s.point[len(m.X):]
	room := vec.Borrow(n * (rows + n))
	defer vec.Recycle(room)
	images := vec.Block{Rows: n, Cols: rows, Stride: rows, Data: room[:n*rows]}
	h, force := vec.Block{Rows: n, Cols: n, Stride: n, Data: room[n*rows:]}, make([]float64, n)
	clear(h.Data)
	for i, r := range rays {
		s.lines.combine(vec.Row(images, i), r.from, z[r.from:r.to])
		force[i] = -r.penalty - kernels.Dot(vec.Row(images, i), state)
		for e := r.from; e < r.to; e++ {
			ridge := vec.At(m.Penalty.Ridge, e, 0)
			force[i] -= z[e] * (m.G[e] + ridge*(z[e]-m.X[e]))
			h.Data[i*(n+1)] += ridge * z[e] * z[e]
		}
	}
	const strip = 12 // rows at a time; little of the lower triangle is computed
	for top := 0; top < n; top += strip {
		bottom := min(top+strip, n)
		kernels.Gram(vec.Window(h, top, bottom, top, n), 1, vec.Window(images, top, bottom, 0, rows), vec.Window(images, top, n, 0, rows))
	}
	growth := boundedSolve(h, force)
	if !(kernels.MaxAbs(growth) < math.Inf(1)) {
		return
	}
	for i, r := range rays {
		for e := r.from; e < r.to; e++ {
			z[e] = z[e]*(1+growth[i]) + 0 // adding 0 turns −0 into 0
		}
	}
	kernels.MulVecTrans(s.shift, images, growth)
	kernels.Update(state, state, -1, s.shift)
}

// boundedSolve moves from zero towards the solution of hx = force. An entry that reaches −1 stays there.
func boundedSolve(h vec.Block, force []float64) (x []float64) {
	var factor cholesky.Factor
	defer factor.Release()
	moving := vec.Sequence(0, h.Rows)
	factor.Extend(h, moving)
	x = make([]float64, h.Rows)
	for {
		step, length, blocker := slices.Clone(force), 1.0, -1
		factor.Solve(step)
		for k, i := range moving {
			if x[i]+length*step[k] < -1 {
				length, blocker = (-1-x[i])/step[k], k
			}
		}
		for k, i := range moving {
			x[i], force[k] = max(x[i]+length*step[k], -1), (1-length)*force[k]
		}
		if blocker < 0 {
			return x
		}
		x[moving[blocker]] = -1
		factor.Delete(blocker)
		moving, force = slices.Delete(moving, blocker, blocker+1), slices.Delete(force, blocker, blocker+1)
	}
}
