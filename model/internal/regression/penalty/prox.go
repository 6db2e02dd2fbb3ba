package penalty

import (
	"math"
	"slices"

	"github.com/mgvi/mgvi/internal/algebra/piecewise"
	"github.com/mgvi/mgvi/internal/base/vec"
	"github.com/mgvi/mgvi/prox"
)

// Theta returns the penalty without its ridge.
func (p *Penalty) Theta() prox.Operator {
	positive := slices.Contains(p.Positive, true)
	switch {
	case p.Groups != nil:
		return p.Scaled(slices.Repeat([]float64{1}, len(p.L1)))
	case positive && slices.Contains(p.Positive, false):
		f := piecewise.Of(prox.L1{Weights: p.L1}, len(p.L1))
		for j, positive := range p.Positive {
			if positive {
				f.Lower[j] = 0
			}
		}
		return f
	case len(p.L1) > 0 && slices.Min(p.L1) == slices.Max(p.L1):
		return prox.L1{Weight: p.L1[0], NonNegative: positive}
	}
	return prox.L1{Weights: p.L1, NonNegative: positive}
}

// Scaled returns a penalty with groups, without its ridge, as a function of y
// where x = scales∘y. It evens out the scales of a group that differ little,
// since the prox is then explicit.
func (p *Penalty) Scaled(scales []float64) Scaled {
	s := Scaled{p, scales, make([]bool, len(p.Groups)), make([]bool, len(p.Groups))}
	for k, group := range p.Groups {
		least, most := math.Inf(1), 0.0
		for _, j := range group {
			if scales[j] < least {
				least = scales[j]
			}
			if scales[j] > most {
				most = scales[j]
			}
			s.signed[k] = s.signed[k] || p.Signed(j)
		}
		if s.even[k] = most < 1.2*least; s.even[k] {
			for _, j := range group {
				scales[j] = least
			}
		}
	}
	return s
}

// Scaled is a penalty with groups in scaled variables.
type Scaled struct {
	p            *Penalty
	scales       []float64
	even, signed []bool // of each group
}

// Prox implements prox.Operator.
func (s Scaled) Prox(dst, v []float64, step float64) {
	for k := range s.p.Groups {
		s.ProxGroup(dst, v, k, step)
	}
}

// ProxGroup is Prox on the entries of one group.
func (s Scaled) ProxGroup(dst, v []float64, k int, step float64) {
	group := s.p.Groups[k]
	var squares float64
	for _, j := range group {
		shrunk := v[j]
		if s.p.Signed(j) {
			shrunk = math.Copysign(max(s.p.Pull(j, -shrunk)-step*s.p.L1[j]*s.scales[j], 0), shrunk) + 0
		}
		dst[j], squares = shrunk, squares+shrunk*shrunk
	}
	limit := step * s.p.Limits[k]
	if limit == 0 || squares == 0 {
		return
	}
	if s.even[k] {
		factor := max(1-limit*s.scales[group[0]]/math.Sqrt(squares), 0)
		for _, j := range group {
			dst[j] = dst[j]*factor + 0 // adding 0 turns −0 into 0
		}
		return
	}
	size := s.size(dst, group, limit)
	for _, j := range group {
		dst[j] = dst[j]*size/(size+limit*vec.Square(s.scales[j])) + 0
	}
}

// Predict makes a predictor step on group k of x, whose entries must be adjacent, where
// the gradient is g. It stores their changes, and reports whether there are any.
func (s *Scaled) Predict(change, x, g []float64, k int) (moved bool) {
	from, n := s.p.Groups[k][0], len(s.p.Groups[k])
	y, x, g, scales := change[from:][:n], x[from:][:n], g[from:][:n], s.scales[from:][:n]
	factor := 1.0
	if s.even[k] && !s.signed[k] {
		step, squares := scales[0]*scales[0], 0.0
		for e := range y {
			y[e] = x[e] - step*g[e]
			squares += y[e] * y[e]
		}
		if limit, size := step*s.p.Limits[k], math.Sqrt(squares); size <= limit {
			factor = 0
		} else {
			factor -= limit / size
		}
	} else {
		for e, scale := range scales {
			y[e] = x[e]/scale - scale*g[e]
		}
		s.ProxGroup(change, change, k, 1)
		vec.Multiply(y, y, scales)
	}
	for e := range y {
		next := factor*y[e] + 0 // adding 0 turns −0 into 0
		y[e], x[e], moved = next-x[e], next, moved || next != x[e]
	}
	return moved
}

// size returns the norm ρ of the group's x after the prox. It solves
// ‖scales∘v/(ρ + limit·scales²)‖ = 1 by Newton's method on the inverse, from below.
func (s Scaled) size(v []float64, group []int, limit float64) (size float64) {
	for range 100 {
		var squares, slope float64
		for _, j := range group {
			inverse := 1 / (size + limit*vec.Square(s.scales[j]))
			square := vec.Square(s.scales[j] * v[j] * inverse)
			squares, slope = squares+square, slope+square*inverse
		}
		step := (math.Sqrt(squares) - 1) * squares / slope
		if !(step > 0x1p-50*size) {
			break
		}
		size += step
	}
	return size
}
