// Package piecewise recognises the θ that act on each coordinate as two
// quadratic pieces on an interval. That one form covers the L1 family, boxes,
// linear costs and the hinge, and it is what a step size for each coordinate,
// a solve on the support and a duality gap need to know about θ.
package piecewise

import (
	"math"

	"github.com/mgvi/mgvi/internal/base/vec"
	"github.com/mgvi/mgvi/kernels"
)

// Function is Σ θⱼ(xⱼ), up to a constant. With u = x − Kink,
//
//	θⱼ(x) = max(Left·u, Right·u) + Curvature·u²/2   for Lower ≤ x ≤ Upper.
//
// An infinite slope forbids its side of the kink.
type Function struct {
	kernels.Piecewise
	Kink, Curvature []float64 // nil means zero
}

// New returns the zero function of n coordinates.
func New(n int) *Function {
	all := make([]float64, 4*n)
	f := &Function{Piecewise: kernels.Piecewise{
		Left: all[:n], Right: all[n : 2*n], Lower: all[2*n : 3*n], Upper: all[3*n:],
	}}
	for j := range n {
		f.Lower[j], f.Upper[j] = math.Inf(-1), math.Inf(1)
	}
	return f
}

// Slice returns the function of coordinates [from, to), which shares f's arrays.
func (f *Function) Slice(from, to int) Function {
	g := *f
	for _, v := range [...]*[]float64{&g.Left, &g.Right, &g.Lower, &g.Upper, &g.Kink, &g.Curvature} {
		if *v != nil {
			*v = (*v)[from:to]
		}
	}
	return g
}

// ProxAt returns the prox of step·θⱼ at v.
func (f *Function) ProxAt(j int, v, step float64) float64 {
	kink := vec.At(f.Kink, j, 0)
	u := v - kink
	u -= min(max(u, step*f.Left[j]), step*f.Right[j])
	if f.Curvature != nil {
		u /= 1 + step*f.Curvature[j]
	}
	return min(max(kink+u, f.Lower[j]), f.Upper[j])
}

// Prox makes f a prox.Operator.
func (f *Function) Prox(dst, v []float64, step float64) {
	for j := range dst {
		dst[j] = f.ProxAt(j, v[j], step)
	}
}

// Predict is the predictor with step β·steps[j] in coordinate j. It returns
// Σ (xⱼ − dstⱼ)²/steps[j].
func (f *Function) Predict(dst, x, force []float64, beta float64, steps []float64) float64 {
	if f.Kink == nil && f.Curvature == nil {
		return kernels.PredictScaled(dst, x, force, beta, steps, f.Piecewise)
	}
	var distance2 float64
	for j, xj := range x {
		t := beta * steps[j]
		dst[j] = f.ProxAt(j, xj-t*force[j], t)
		distance2 += (xj - dst[j]) * (xj - dst[j]) / steps[j]
	}
	return distance2
}

// Piece says where a coordinate lies.
type Piece int8

// A coordinate is held at a bound or a kink, or is free to move on one side.
const (
	Held Piece = iota
	OnLeft
	OnRight
)

// Locate returns the piece of θⱼ that x lies on.
func (f *Function) Locate(j int, x float64) Piece {
	kink := vec.At(f.Kink, j, 0)
	switch {
	case x <= f.Lower[j] || x >= f.Upper[j]:
		return Held
	case x > kink || f.Left[j] == f.Right[j]:
		return OnRight
	case x < kink:
		return OnLeft
	}
	return Held
}

// Derivatives returns θⱼ′(x) and θⱼ″ on a piece other than Held.
func (f *Function) Derivatives(j int, x float64, piece Piece) (slope, curvature float64) {
	slope, curvature = f.Right[j], vec.At(f.Curvature, j, 0)
	if piece == OnLeft {
		slope = f.Left[j]
	}
	return slope + curvature*(x-vec.At(f.Kink, j, 0)), curvature
}

// Turn returns where θⱼ's slope turns from Left to Right, within the bounds.
func (f *Function) Turn(j int) float64 {
	if f.Left[j] == f.Right[j] {
		return f.Lower[j]
	}
	return min(max(vec.At(f.Kink, j, 0), f.Lower[j]), f.Upper[j])
}

// Subgradient returns the member of ∂θⱼ(x) nearest to slope, for x within the bounds.
func (f *Function) Subgradient(j int, x, slope float64) float64 {
	u := x - vec.At(f.Kink, j, 0)
	low, high := f.Left[j], f.Right[j]
	if u > 0 {
		low = high
	} else if u < 0 {
		high = low
	}
	bend := vec.At(f.Curvature, j, 0) * u
	low, high = low+bend, high+bend
	if x <= f.Lower[j] {
		low = math.Inf(-1)
	}
	if x >= f.Upper[j] {
		high = math.Inf(1)
	}
	return min(max(slope, low), high)
}

// Value returns θⱼ(x), for x within the bounds.
func (f *Function) Value(j int, x float64) float64 {
	u := x - vec.At(f.Kink, j, 0)
	if u == 0 {
		return 0
	}
	return max(f.Left[j]*u, f.Right[j]*u) + vec.At(f.Curvature, j, 0)*u*u/2
}

// Steepness returns the size of θⱼ's finite slopes within reach of zero.
func (f *Function) Steepness(j int, reach float64) (slope float64) {
	for _, side := range [...]float64{f.Left[j], f.Right[j]} {
		if !math.IsInf(side, 0) {
			slope = max(slope, math.Abs(side))
		}
	}
	return slope + vec.At(f.Curvature, j, 0)*(reach+math.Abs(vec.At(f.Kink, j, 0)))
}

// Snap returns the bound or kink that x is within rounding of, or else x.
func (f *Function) Snap(j int, x float64) float64 {
	for _, corner := range [...]float64{f.Lower[j], f.Upper[j], vec.At(f.Kink, j, 0)} {
		if math.Abs(x-corner) <= 0x1p-50*math.Abs(x) {
			return corner
		}
	}
	return x
}
