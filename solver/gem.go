package solver

import "context"

// GEM is the generalized extragradient method, for any F:
//
//	x⁺ = prox_βθ(x − βF(x̃))
//
// β adapts to r = β‖F(x) − F(x̃)‖/‖e‖. While r > ν it is cut to
// (2/3)·β·min(1, 1/r) and the predictor is redone; after a step with r ≤ μ it
// grows by half. A zero field takes its default.
type GEM struct {
	Beta float64 // the first β; default 1
	Nu   float64 // ν in (0, 1); default 0.9
	Mu   float64 // μ in (0, ν); default 0.4, or ν/2 where that is not below ν
}

// String returns "gem".
func (GEM) String() string { return "gem" }

// Start implements [Method].
func (m GEM) Start(ctx context.Context, p Problem, x0 []float64, s Settings) (Iteration, error) {
	rule, err := newAdaptive(m.Beta, m.Nu, m.Mu)
	if err != nil {
		return nil, err
	}
	st, err := newState(ctx, p, x0, s)
	if err != nil {
		return nil, err
	}
	st.begin(rule.beta0)
	return &gem{st, rule}, nil
}

type gem struct {
	*state
	rule adaptive
}

func (g *gem) Step() error {
	if _, err := g.advance(); err != nil {
		return err
	}
	g.observe(g.x, g.fx, true)
	return nil
}

// advance returns the length of its step, as a multiple of F(x̃).
func (g *gem) advance() (float64, error) {
	t, err := g.rule.search(g.state, g.compareF)
	if err != nil {
		return 0, err
	}
	length := g.beta
	g.predict(g.d, g.x, g.ft, g.beta)
	g.x, g.d = g.d, g.x
	g.problem.F.Eval(g.fx, g.x)
	g.rule.grow(g.state, t)
	return length, nil
}
