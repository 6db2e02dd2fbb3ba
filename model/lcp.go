package model

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/mgvi/mgvi/internal/check"
	"github.com/mgvi/mgvi/kernels"
	"github.com/mgvi/mgvi/linop"
	"github.com/mgvi/mgvi/prox"
	"github.com/mgvi/mgvi/solver"
)

// LCP is the linear complementarity problem of finding x with
//
//	x ≥ 0,   w = Mx + q ≥ 0,   xᵀw = 0,
//
// for a monotone M: one whose symmetric part is positive semidefinite.
//
// Its certificate is the norm of the entries of w that are negative or face a
// positive x, over the norm of the negative entries of q.
type LCP struct {
	M     linop.Matrix
	Q     []float64
	Start []float64 // nil means zeros
}

// Solve solves the problem. Dual is w, and Objective is xᵀw. The methods that
// apply are those for an affine F, and for a symmetric M all of package solver.
func (l LCP) Solve(ctx context.Context, settings solver.Settings) (Solution, error) {
	s, err := beginAlone(ctx, settings)
	if err != nil {
		return Solution{}, err
	}
	defer s.close()
	f, err := solver.NewAffine(l.M, l.Q)
	if err != nil {
		return Solution{}, err
	}
	n, _ := l.M.Dims()
	if err := cmp.Or(check.Vector("q", l.Q, n, "rows of M"), check.Optional("the starting point", l.Start, n, "columns of M")); err != nil {
		return Solution{}, err
	}
	m, err := s.open(l.M)
	if err != nil {
		return Solution{}, err
	}
	scales := m.Scales(func(rowNorms, colNorms []float64) {})
	x, zeros := startOrZeros(l.Start, n), make([]float64, n)
	prox.NonNegative{}.Prox(x, x, 1)
	size := violation(zeros, l.Q, scales.Row)
	it, err := s.start(solver.Problem{F: f, Theta: prox.NonNegative{}, Certificate: func(x, w []float64) float64 {
		return violation(x, w, scales.Row).over(size, squares{}, 0)
	}}, x)
	if err != nil {
		return Solution{}, err
	}

	// A monotone problem has a solution unless no x ≥ 0 makes w ≥ 0, and then
	// x drifts along the proof.
	infinite := slices.Repeat([]float64{math.Inf(1)}, n)
	c := region{lower: slices.Clone(l.Q), upper: infinite}
	negate(c.lower)
	it = newLookout(it, newRefuter(s, m, scales, c, zeros, infinite), 0)
	if slices.Min(l.Q) >= 0 {
		it = settled{x: zeros}
	}
	result, err := s.run(it)
	w := make([]float64, n)
	f.Eval(w, result.X)
	return Solution{Result: result, Objective: kernels.Dot(result.X, w), Dual: proofOr(err, w)}, err
}

func violation(x, w, rowScale []float64) (s squares) {
	for i, wi := range w {
		if x[i] <= 0 {
			wi = min(wi, 0)
		}
		s.add(wi, wi*rowScale[i])
	}
	return s
}
