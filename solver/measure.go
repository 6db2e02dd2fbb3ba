package solver

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/mgvi/mgvi/internal/algebra/piecewise"
	"github.com/mgvi/mgvi/internal/base/check"
	"github.com/mgvi/mgvi/internal/base/vec"
	"github.com/mgvi/mgvi/kernels"
)

// measure returns what the stopping rule bounds, at a point x with fx = F(x).
// beta is a step size that suits F there.
func (s *state) measure(x, fx []float64, beta float64) float64 {
	switch {
	case s.stop == Natural:
		// Below the spacing of x the residual is zero whatever F is.
		blind := vec.Epsilon / 4 * kernels.MaxAbs(x)
		return s.group.Max(max(s.natural(s.work, x, fx), blind) + 0*kernels.MaxAbs(fx))
	case s.problem.Certificate != nil:
		return s.problem.Certificate(x, fx)
	}
	return s.relative(x, fx, beta)
}

// yardstick is the point whose residual the relative rule divides by. It does
// not depend on the start, so a warm start neither helps nor hinders the rule.
type yardstick struct {
	x, fx  []float64
	origin []float64 // prox(0), if that is itself a solution, so that ‖x‖ may tend to zero

	beta, stride float64 // the step size last asked for, and ‖x − x̃‖ there
}

func (s *state) newYardstick() *yardstick {
	n := len(s.x)
	y := &yardstick{x: make([]float64, n), fx: make([]float64, n)}
	s.predict(y.x, y.fx, y.fx, 1)
	s.problem.F.Eval(y.fx, y.x)
	t := s.total(s.localDot(y.x, y.x), s.localForce2(y.fx))
	xx, ff := t[0], t[1]
	if check.IsFinite(ff) {
		beta := 1.0
		if xx > 0 && ff > 0 {
			beta = math.Sqrt(xx / ff) // long enough not to be rounded away
		}
		if s.stride(s.work, y.x, y.fx, beta) == 0 {
			y.origin = slices.Clone(y.x)
		}
	}
	if y.origin != nil || !check.IsFinite(ff) {
		copy(y.x, s.x)
		copy(y.fx, s.fx)
	}
	return y
}

// relative is the default certificate. Neither of its scales is safe alone:
// a huge x passes the first, and a huge F at the yardstick the second.
func (s *state) relative(x, fx []float64, beta float64) float64 {
	t := s.total(s.localDot(x, x), s.localForce2(fx))
	size, force := math.Sqrt(t[0]), math.Sqrt(t[1])
	if !check.IsFinite(size + force) {
		return size + force
	}
	_, exponent := math.Frexp(beta)
	beta = math.Ldexp(0.5, exponent) // a power of two seldom changes

	y := s.yardstick
	if y.beta != beta {
		y.stride, y.beta = math.Sqrt(s.stride(s.work, y.x, y.fx, beta)), beta
	}
	stride := math.Sqrt(s.stride(s.work, x, fx, beta))
	if stride == 0 { // unless its square has underflowed
		switch {
		case s.group.Max(kernels.MaxAbsDiff(x, s.work)) > 0:
			return 1
		case s.group.Max(kernels.MaxAbs(x)) == 0, y.stride == 0 && s.group.Max(kernels.MaxAbs(fx)) == 0:
			return 0
		}
	}
	scale := max(y.stride, min(1e-4*beta*force, size))
	if size > 0 && y.origin == nil {
		scale = min(scale, size)
	}
	return (stride + vec.Epsilon*size) / scale
}

// eachEntry is the rest of the default certificate, which norms would hide: the worst
// step of a single unknown, relative to the step that its terms of F would make. Those
// count only as far as the yardstick explains them, so that a drifting x gains nothing.
// It follows relative at the same point.
func (s *state) eachEntry(x, fx []float64) (worst float64) {
	y, terms := s.yardstick, s.termsOfF(x, fx)
	own := make([]float64, len(x))
	s.predict(own, y.x, y.fx, y.beta)
	least := y.stride // it stands in for a step of zero
	for j, v := range own {
		if own[j] = math.Abs(v-y.x[j]) / s.root(j); own[j] > 0 {
			least = min(least, own[j])
		}
	}
	least = s.group.Min(least)
	s.predict(s.work, x, fx, y.beta)
	for _, t := range s.terms {
		pieces := piecewise.Of(t.Theta, t.To-t.From)
		for j := t.From; j < t.To && y.stride > 0; j++ {
			root := s.root(j)
			step, reach := math.Abs(x[j]-s.work[j])/root, y.beta*root*terms[j]
			scale, noise := min(reach, own[j]+8*least), 16*vec.Epsilon*max(min(reach, y.stride), least)
			if lost := vec.Epsilon * math.Abs(x[j]) / root; pieces != nil { // the forces show what the rounding of x would lose
				slope := pieces.Subgradient(j-t.From, x[j], -fx[j])
				step, scale = y.beta*root*math.Abs(slope+fx[j]), scale+y.beta*root*math.Abs(slope)
			} else if step += lost; reach == 0 {
				scale = max(own[j], least)
			}
			if step > noise {
				worst = max(worst, (step-noise)/max(scale, step))
			}
		}
	}
	return s.group.Max(worst)
}

// termsOfF estimates |F(x)| + |F′(x)||x| by moving the unknowns by small random shares.
// Of each move and its opposite it takes the one that θ's domain deflects less.
func (s *state) termsOfF(x, fx []float64) []float64 {
	const probes, share = 3, 0x1p-20
	var terms, move, near, inside, still []float64
	var f [2][]float64
	vec.Allocate(len(x), &terms, &move, &near, &inside, &still, &f[0], &f[1])
	for probe := range probes {
		rng := rand.New(rand.NewPCG(1, uint64(probe)))
		for j := len(x) - 1; j >= 0; j-- { // from the end, so that every rank draws its multipliers alike
			move[j] = (2*rng.Float64() - 1) * x[j]
		}
		for side, sign := range [...]float64{1, -1} {
			kernels.Update(near, x, sign*share, move)
			s.predict(inside, near, still, share*vec.Epsilon*s.yardstick.beta)
			s.problem.F.Eval(f[side], inside)
		}
		for j, v := range fx {
			terms[j] += min(math.Abs(f[0][j]-v), math.Abs(f[1][j]-v))/share + math.Abs(v)/probes
		}
	}
	return terms
}
