// Package simplex finishes a small linear program from a point near its
// solution, by primal simplex steps on a dense tableau. It is a best effort:
// the caller certifies what comes out.
//
// The program is to minimise Σ costⱼ(xⱼ) + Σ costᵢ(sᵢ) with s = Ax. Columns and
// rows are thus variables of one kind, and one that is out of the basis may
// rest anywhere within its bounds, so any point will do for a start.
package simplex

import (
	"math"
	"slices"

	"github.com/mgvi/mgvi/kernels"
)

// Tolerances, for an equilibrated A.
const (
	slackTolerance = 1e-13 // of a bound, relative to the largest variable
	rateTolerance  = 1e-11 // of a descent, relative to the steepest basic cost
	pivotTolerance = 1e-11 // relative to the largest entry along the edge
	maxRefinements = 4
)

// Simplex is a solve under way.
type Simplex struct {
	columns kernels.Matrix[float64] // row j is column j of A
	tableau kernels.Matrix[float64] // row k is how the basis follows resting[k]
	lengths []float64               // of those rows, with the variable itself, squared

	costs   []Cost // of x and then s, as are the next two
	values  []float64
	pieces  []piece // of the basic variables
	basis   []int
	resting []int

	slopes, rates []float64 // of the basis, and what they add up to along each edge
	feasible      bool
	slack         float64
	refinements   int
}

// New starts from x, with all of s in the basis. It keeps its arguments.
func New(columns kernels.Matrix[float64], costs []Cost, x []float64) *Simplex {
	n, m := columns.Rows, columns.Cols
	s := &Simplex{
		columns: columns, tableau: columns, costs: costs, lengths: make([]float64, n),
		values: make([]float64, n+m), pieces: make([]piece, n+m), slopes: make([]float64, m), rates: make([]float64, n),
	}
	s.tableau.Data = slices.Clone(columns.Data)
	for j, c := range costs[:n] {
		s.values[j], s.resting = min(max(x[j], c.Lower), c.Upper), append(s.resting, j)
		s.measure(j)
	}
	for i := range m {
		s.basis, s.pieces[n+i] = append(s.basis, n+i), right
	}
	s.refine()
	return s
}

func (s *Simplex) edge(k int) []float64 {
	return s.tableau.Data[k*s.tableau.Stride:][:s.tableau.Cols]
}

func (s *Simplex) measure(k int) { s.lengths[k] = 1 + kernels.Dot(s.edge(k), s.edge(k)) }

// Step follows one edge, and reports whether there may be another.
func (s *Simplex) Step() bool {
	s.slack = slackTolerance * kernels.MaxAbs(s.values)
	s.price()
	if k, direction, rate := s.steepest(); k >= 0 {
		return s.follow(k, direction, rate)
	}
	s.refinements++
	return s.refine() && s.refinements < maxRefinements
}

// price sets the slopes, which are those of the total infeasibility as long as
// there is any.
func (s *Simplex) price() {
	s.feasible = !slices.ContainsFunc(s.basis, func(v int) bool { return s.pieces[v].outside() })
	for i, v := range s.basis {
		s.slopes[i] = s.costs[v].slope(s.pieces[v], s.feasible)
	}
	kernels.MulVec(s.rates, s.tableau, s.slopes)
}

// steepest returns the edge of steepest descent, or −1.
func (s *Simplex) steepest() (edge int, direction, rate float64) {
	edge = -1
	size, best := kernels.MaxAbs(s.slopes), 0.0
	for k, v := range s.resting {
		for _, dir := range [...]float64{1, -1} {
			ahead := s.costs[v].ahead(s.values[v], dir)
			r := dir * (s.rates[k] + s.costs[v].slope(ahead, s.feasible))
			if r < 0 && !ahead.outside() && r*r > best*s.lengths[k] && -r > rateTolerance*size*(1+1e-3*math.Sqrt(s.lengths[k])) {
				edge, direction, rate, best = k, dir, r, r*r/s.lengths[k]
			}
		}
	}
	return edge, direction, rate
}

// follow moves along an edge for as long as the cost falls. It reports false
// if that is for ever.
func (s *Simplex) follow(k int, direction, rate float64) bool {
	edge, mover := s.edge(k), s.resting[k]
	own := s.costs[mover].ahead(s.values[mover], direction)
	end := s.costs[mover].end(own, direction)
	for {
		i, length := s.blocker(edge, direction, math.Abs(end-s.values[mover]))
		if math.IsInf(length, 0) || math.IsNaN(length) {
			return false
		}
		s.values[mover] += direction * length
		for i, v := range s.basis {
			s.values[v] += direction * length * edge[i]
		}
		if i < 0 {
			s.values[mover] = end
			return true
		}
		v, speed := s.basis[i], direction*edge[i]
		from, to := s.pieces[v], s.pieces[v]+piece(math.Copysign(1, speed))
		rate += speed * (s.costs[v].slope(to, s.feasible) - s.costs[v].slope(from, s.feasible))
		if rate < -rateTolerance*math.Abs(speed) && !(to.outside() && s.feasible) {
			s.pieces[v] = to
			continue
		}
		s.values[v], s.pieces[mover] = s.costs[v].end(from, speed), own
		s.pivot(k, i)
		return true
	}
}

// blocker returns the basic variable that first reaches the end of its piece,
// or −1 if none does within limit, and the length of the move. Among those
// that are first within tolerance it takes the fastest, as Harris proposed.
func (s *Simplex) blocker(edge []float64, direction, limit float64) (blocker int, length float64) {
	least := pivotTolerance * kernels.MaxAbs(edge)
	distance := func(i int) float64 {
		v, speed := s.basis[i], direction*edge[i]
		return (s.costs[v].end(s.pieces[v], speed) - s.values[v]) / speed
	}
	reach := math.Inf(1)
	for i, speed := range edge {
		if math.Abs(speed) > least {
			reach = min(reach, max(distance(i)+s.slack/math.Abs(speed), 0))
		}
	}
	if !(reach < limit) {
		return -1, limit
	}
	blocker = -1
	for i, speed := range edge {
		if math.Abs(speed) > least && distance(i) <= reach {
			blocker, least = i, math.Abs(speed)
		}
	}
	return blocker, max(distance(blocker), 0)
}

// pivot exchanges resting[k] and basis[i].
func (s *Simplex) pivot(k, i int) {
	edge := s.edge(k)
	inverse := 1 / edge[i]
	for l := range s.resting {
		if other := s.edge(l); l != k && other[i] != 0 {
			factor := other[i] * inverse
			kernels.Update(other, other, factor, edge)
			other[i] = -factor
			s.measure(l)
		}
	}
	kernels.Combine(edge, inverse, edge, 0, edge)
	edge[i] = inverse
	s.measure(k)
	s.resting[k], s.basis[i] = s.basis[i], s.resting[k]
}

// refine restores s = Ax, which rounding wears away, and reports whether some
// basic variable then lies on another piece.
func (s *Simplex) refine() (changed bool) {
	n := s.columns.Rows
	miss, moves, change := make([]float64, len(s.basis)), make([]float64, n), make([]float64, len(s.basis))
	for range 2 {
		kernels.MulVecTrans(miss, s.columns, s.values[:n])
		kernels.Update(miss, miss, 1, s.values[n:])
		for k, v := range s.resting {
			if v >= n {
				moves[k] = -miss[v-n]
			}
		}
		kernels.MulVecTrans(change, s.tableau, moves)
		for i, v := range s.basis {
			if s.values[v] += change[i]; v >= n {
				s.values[v] += miss[v-n]
			}
		}
	}
	slack := 100 * slackTolerance * kernels.MaxAbs(s.values)
	for _, v := range s.basis {
		before := s.pieces[v]
		s.pieces[v] = s.costs[v].nearest(before, s.values[v], slack)
		changed = changed || s.pieces[v] != before
	}
	return changed
}

// Solution returns x and the multipliers y, for which Aᵀy is a subgradient of
// the cost of x at an optimum. If x is not feasible, y is a proof that no x is.
func (s *Simplex) Solution() (x, y []float64, feasible bool) {
	n := s.columns.Rows
	s.price()
	x, y = slices.Clone(s.values[:n]), make([]float64, len(s.basis))
	for i, v := range s.basis {
		if v >= n {
			y[v-n] = -s.slopes[i]
		} else {
			x[v] = s.costs[v].clamp(s.pieces[v], x[v])
		}
	}
	aty, miss := make([]float64, n), make([]float64, len(s.basis))
	for range 3 {
		kernels.MulVec(aty, s.columns, y)
		for i, v := range s.basis {
			if v < n {
				miss[i] = s.slopes[i] - aty[v]
			}
		}
		for k, v := range s.resting {
			if v >= n {
				y[v-n] += kernels.Dot(s.edge(k), miss)
			}
		}
	}
	return x, y, s.feasible
}
