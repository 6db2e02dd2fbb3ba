package regression

import (
	"gonum.org/v1/gonum/floats"

	"github.com/mgvi/mgvi/internal/base/vec"
	"github.com/mgvi/mgvi/kernels"
	"github.com/mgvi/mgvi/solver"
)

// proof is the dual point of a Newton step: the gradient that the model foresees at
// its minimum. That meets the optimality conditions exactly, however old the Hessian,
// so its gap is of the second order in the step. The true gradient's is of the first.
type proof struct {
	base      []float64 // theta less the curvature times the predictions; empty if there is none
	theta     []float64
	found     bool
	corrected bool // for the rounding of a rough Hessian
}

// cheapSteps is the entries of A up to which the digits of x are worth more than the steps.
const cheapSteps = 1 << 16

// mayProve reports whether the round may end with such a dual point. It takes exact
// pivots, and gains nothing where a ridge or a free column has its own dual point.
func (n *newtonRounds) mayProve() bool {
	m := n.model
	if !m.Cautious || m.Penalty.Groups != nil || m.Penalty.Ridge != nil || n.m.Outputs > 1 || n.futile > 0 || n.finishes > 0 ||
		n.Settings.Stop == solver.Natural || n.m.A.Storage().Entries <= cheapSteps {
		return false
	}
	for k, e := range n.part.Entries {
		if e < n.m.Slopes() && m.Penalty.Free(k) {
			return false
		}
	}
	return true
}

// beginProof returns the part of the dual point that is known before the step, or nil.
func (n *newtonRounds) beginProof() []float64 {
	if !n.mayProve() {
		return nil
	}
	base := append(n.proof.base[:0], n.sum.U...)
	n.hessian.Apply(base)
	kernels.Update(base, n.sum.Gradient, 1, base)
	n.proof.base = base
	return base
}

// proves reports whether the dual point of the whole step just made is near enough to the gradient.
func (n *newtonRounds) proves() bool {
	p, m := &n.proof, n.model
	if len(p.base) == 0 || vec.Square(n.estimate*freshGain) > n.target {
		return false
	}
	p.theta = append(p.theta[:0], n.sum.U...)
	n.hessian.Apply(p.theta)
	floats.Add(p.theta, p.base)
	p.found = n.sum.Slack(p.theta, 1) <= n.target*m.Objective
	return p.found
}

// correctProof begins another step on the same model, from its true gradient, unless the
// rounding of a rough Hessian has left that near enough to the optimality conditions.
func (n *newtonRounds) correctProof() (done bool, err error) {
	m := n.model
	n.part.Correlate(m.G, n.proof.theta)
	if m.Estimate(m.X, m.G) <= n.target/2 {
		return true, nil
	}
	n.proof.found, n.proof.corrected = false, true
	return false, n.solver.Begin(n.Ctx, m, n.target/2, true)
}

// adoptProof gives the engine that dual point, if it has been found. The certificate
// then takes no last step on the intercept, so that is made here.
func (n *newtonRounds) adoptProof() {
	if !n.proof.found {
		return
	}
	if n.proof.found = false; n.m.Intercepts {
		step := n.sum.Level(n.proof.base)[0]
		n.x[n.m.Slopes()] += step
		floats.AddConst(step, n.sum.U)
		n.sum.Update()
		n.verdict.intercepts = []float64{n.m.Intercept(n.m.Coefficients(n.x, 0), n.x[n.m.Slopes()])}
	}
	n.sum.Adopt(n.proof.theta)
}
