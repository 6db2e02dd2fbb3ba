package solver

import "context"

// PGAA2 is the proximity and contraction method for a [Symmetric], [Affine] F,
// with any fixed β:
//
//	α = ‖e‖²/(‖e‖² + βeᵀMe),  x⁺ = x − γαe
//
// A zero field takes its default.
type PGAA2 struct {
	Beta  float64 // default 1.5/‖M‖
	Gamma float64 // γ in (0, 2); default 1.8
}

// String returns "pga-a2".
func (PGAA2) String() string { return "pga-a2" }

// Start implements [Method].
func (m PGAA2) Start(ctx context.Context, p Problem, x0 []float64, s Settings) (Iteration, error) {
	it, err := newSymmetric(ctx, m.String(), m.Beta, m.Gamma, p, x0, s)
	if err != nil {
		return nil, err
	}
	if m.Beta == 0 {
		norm, _ := it.norm(ctx, it.f)
		m.Beta = perNorm(1.5, norm)
	}
	it.begin(m.Beta)
	return pgaa2{it}, nil
}

type pgaa2 struct{ *symmetric }

func (p pgaa2) Step() error {
	t, err := p.probe()
	if err != nil {
		return err
	}
	alpha := quotient(t.ee, t.ee+p.beta*t.eg)
	p.move(p.gamma * alpha)
	return nil
}
