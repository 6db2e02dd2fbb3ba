package solver

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"github.com/mgvi/mgvi/internal/algebra/krylov"
	"github.com/mgvi/mgvi/internal/base/check"
	"github.com/mgvi/mgvi/internal/base/vec"
	"github.com/mgvi/mgvi/kernels"
)

// The paper gives no values; these reproduce its tables.
const (
	defaultNu    = 0.9
	defaultMu    = 0.4
	defaultGamma = 1.8
)

// Convergence needs β bounded above and away from zero.
const (
	maxBeta = 1e100
	minBeta = 1e-200
	maxCuts = 200
)

var errNoStep = fmt.Errorf("%w: no step is short enough, so F may not be Lipschitz", ErrStalled)

// ratio is r = β‖g‖/‖e‖, which the adaptive rule keeps between μ and ν.
func (t sums) ratio(beta float64) float64 {
	if t.ee == 0 {
		return 0
	}
	return beta * math.Sqrt(t.gg) / math.Sqrt(t.ee)
}

// noisy reports whether e is so short that r is rounding noise.
func (t sums) noisy() bool {
	const noise = 16 * vec.Epsilon
	return t.ee <= noise*noise*t.xx && check.IsFinite(t.gg)
}

// broken tells a NaN from an overflow, which a shorter step may cure.
func (t sums) broken() bool { return math.IsNaN(t.ee) || math.IsNaN(t.gg) }

// cut shortens a step whose ratio was too large.
func cut(beta, r float64) float64 {
	if !check.IsFinite(r) {
		return beta / 1024
	}
	return 2.0 / 3 * beta * min(1, 1/r)
}

// adaptive is the paper's rule for β.
type adaptive struct{ beta0, nu, mu float64 }

func newAdaptive(beta, nu, mu float64) (adaptive, error) {
	a := adaptive{beta0: cmp.Or(beta, 1), nu: cmp.Or(nu, defaultNu), mu: cmp.Or(mu, defaultMu)}
	if mu == 0 && a.nu <= a.mu {
		a.mu = a.nu / 2
	}
	return a, cmp.Or(
		check.Between("beta", a.beta0, 0, math.Inf(1)),
		check.Between("nu", a.nu, 0, 1),
		check.Between("mu", a.mu, 0, a.nu),
	)
}

// search predicts with ever shorter steps until r ≤ ν. compare forms the
// direction and its sums from the predictor.
func (a adaptive) search(s *state, compare func() kernels.Sums) (sums, error) {
	for cuts := 0; cuts < maxCuts && s.beta > minBeta; cuts++ {
		s.predict(s.xt, s.x, s.fx, s.beta)
		t := s.gather(compare(), s.xx)
		r := t.ratio(s.beta)
		if r <= a.nu || t.noisy() || t.broken() {
			return t, s.inspect(t)
		}
		s.beta = cut(s.beta, r)
	}
	return sums{}, errNoStep
}

// grow lengthens a step that turned out to be timid.
func (a adaptive) grow(s *state, t sums) {
	if t.ratio(s.beta) <= a.mu && s.beta < maxBeta {
		s.beta *= 1.5
	}
}

// compareF evaluates F(x̃) and forms d = e − β(F(x) − F(x̃)).
func (s *state) compareF() kernels.Sums {
	s.problem.F.Eval(s.ft, s.xt)
	return s.directionB(s.d, s.x, s.xt, s.fx, s.ft, s.beta)
}

// relaxation returns γ with its default.
func relaxation(gamma float64) (float64, error) {
	gamma = cmp.Or(gamma, defaultGamma)
	return gamma, check.Between("gamma", gamma, 0, 2)
}

// quotient is the α of a corrector, which has nothing to do when e = 0.
func quotient(numerator, denominator float64) float64 {
	if denominator == 0 {
		return 0
	}
	return numerator / denominator
}

// norm brackets ‖M‖ for a symmetric F.
func (s *state) norm(ctx context.Context, f Affine) (lower, upper float64) {
	watch := s.group.Watch(ctx)
	return krylov.Largest(krylov.Operator{
		N: len(s.x), Apply: f.Linear, Dot: s.plainDot,
		Stop: func() bool { return watch.Err() != nil },
	})
}

// perNorm returns share/‖M‖. Any step suits M = 0.
func perNorm(share, norm float64) float64 {
	if norm > 0 {
		return share / norm
	}
	return 1
}
