package regression

import (
	"math"
	"slices"

	"github.com/mgvi/mgvi/internal/base/vec"
	"github.com/mgvi/mgvi/kernels"
	"github.com/mgvi/mgvi/model/internal/regression/design"
)

// approach denoises by spectral predictor steps of a lasso whose λ is chosen anew at
// each, so that the step is foreseen to end on the edge of the ball. That saves the
// products of solving lassos at the wrong λ. It gives up once it is slow.
type approach struct {
	*offers
	steps []float64 // the same for both parts of an unknown
	beta  float64

	z, r, pull               []float64 // the point, its residual, and its gradient
	reach                    []float64 // the λβ that would bring each unknown to zero
	idle                     int       // steps since λ or the certificate last halved
	lastLambda, lastResidual float64   // as they then were
}

func newApproach(o *offers) *approach {
	o.refresh()
	a := &approach{
		offers: o, steps: design.Steps(o.m.Norm2, nil), beta: 1, lastLambda: math.Inf(1), lastResidual: 1,
		z: slices.Clone(o.x), r: slices.Clone(o.sum.U), pull: slices.Clone(o.g), reach: make([]float64, len(o.x)/o.width),
	}
	for unknown := range slices.Chunk(a.steps, o.width) {
		vec.Fill(unknown, slices.Min(unknown))
	}
	return a
}

// step makes one, at two products, and reports whether more are worth making.
func (a *approach) step() bool {
	const patience = 40
	x := make([]float64, len(a.z))
	for j, step := range a.steps {
		x[j] = a.z[j] - a.beta*step*a.pull[j]
	}
	for k := range a.reach {
		a.reach[k] = a.modulus(x, k*a.width) / a.steps[k*a.width]
	}
	fall := min(1+float64(a.inUse())/float64(a.m.Rows), 1.6) / 2 // any faster would flood the support
	lambda := max(a.threshold()/a.beta, fall*a.steepness(a.pull))
	if !(lambda > 0) { // no column can lessen the misfit
		return false
	}
	for j := range x {
		x[j] = x[j]*max(1-lambda*a.beta/a.reach[j/a.width], 0) + 0 // adding 0 turns −0 into 0
	}
	a.moveTo(x)
	a.setPenalty(lambda, 0)
	a.refresh()
	a.offerLasso()
	a.accept()
	if a.idle++; lambda < a.lastLambda/2 || a.residual < a.lastResidual/2 {
		a.idle, a.lastLambda, a.lastResidual = 0, min(lambda, a.lastLambda), a.residual
	}
	return a.idle < patience
}

// threshold returns the λβ at which the misfit would be σ, were the curvature 1/β.
func (a *approach) threshold() float64 {
	misfit := vec.Norm(a.r)
	want := (a.Sigma - misfit) * (a.Sigma + misfit) * a.beta
	for j, step := range a.steps {
		want += step * vec.Square(a.beta*a.pull[j])
	}
	// It is the t with Σ step·min(reach, t)² = want, which Newton's method in t² nears from below.
	var square float64
	for {
		var below, above float64
		for k, reach := range a.reach {
			if step := a.steps[k*a.width]; reach*reach <= square {
				below += step * reach * reach
			} else {
				above += step
			}
		}
		next := (want - below) / above
		if !(next > square && above > 0) {
			return math.Sqrt(square)
		}
		square = next
	}
}

// accept moves to the engine's point, and takes β from the curvature on the way there.
func (a *approach) accept() {
	var length2 float64
	for j, step := range a.steps {
		length2 += vec.Square(a.x[j]-a.z[j]) / step
	}
	kernels.Update(a.r, a.sum.U, 1, a.r)
	if curvature := kernels.Dot(a.r, a.r); curvature > 0 && length2 > 0 {
		a.beta = length2 / curvature
	}
	copy(a.z, a.x)
	copy(a.r, a.sum.U)
	copy(a.pull, a.g)
}
