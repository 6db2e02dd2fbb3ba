package solver

import (
	"context"
	"fmt"
)

// PGAB2 is the proximity and contraction method for a [Symmetric], [Affine] F,
// with a fixed β below 1/‖M‖:
//
//	x⁺ = x − γe
//
// A zero field takes its default.
type PGAB2 struct {
	Beta  float64 // default 0.99/‖M‖, with ‖M‖ bounded from above
	Gamma float64 // γ in (0, 2); default 1.8
}

// String returns "pga-b2".
func (PGAB2) String() string { return "pga-b2" }

// Start implements [Method].
func (m PGAB2) Start(ctx context.Context, p Problem, x0 []float64, s Settings) (Iteration, error) {
	it, err := newSymmetric(ctx, m.String(), m.Beta, m.Gamma, p, x0, s)
	if err != nil {
		return nil, err
	}
	lower, upper := it.norm(ctx, it.f)
	if m.Beta*lower >= 1 {
		return nil, fmt.Errorf("beta is %v; pga-b2 needs it below 1/‖M‖, which is about %.6g", m.Beta, 1/upper)
	}
	if m.Beta == 0 {
		m.Beta = perNorm(0.99, upper)
	}
	it.begin(m.Beta)
	return pgab2{it}, nil
}

type pgab2 struct{ *symmetric }

func (p pgab2) Step() error {
	if _, err := p.probe(); err != nil {
		return err
	}
	p.move(p.gamma)
	return nil
}
