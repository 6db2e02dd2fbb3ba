package regression

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mgvi/mgvi/internal/base/vec"
	"github.com/mgvi/mgvi/kernels"
	"github.com/mgvi/mgvi/model/internal/regression/design"
	"github.com/mgvi/mgvi/model/internal/session"
)

// offers is the certificate of a pursuit, and the best point that it has been shown.
type offers struct {
	*Engine
	Pursuit
	width int // of an unknown: 2 if it is complex

	best     []float64 // this rank's share of x, and then y
	residual float64
}

func newOffers(lasso *Engine, p Pursuit) offers {
	return offers{lasso, p, len(lasso.x) / lasso.pen.Units(), make([]float64, lasso.to-lasso.from+lasso.m.Rows), math.Inf(1)}
}

// modulus returns that of the unknown which begins at v[j].
func (o *offers) modulus(v []float64, j int) float64 {
	if o.width == 1 {
		return math.Abs(v[j])
	}
	return math.Sqrt(v[j]*v[j] + v[j+1]*v[j+1])
}

// steepness returns the largest modulus.
func (o *offers) steepness(g []float64) (largest float64) {
	if o.width == 1 {
		return kernels.MaxAbs(g)
	}
	for j := 0; j < len(g); j += o.width {
		largest = max(largest, o.modulus(g, j))
	}
	return largest
}

// feasible returns y, shrunk until it is dual feasible as far as Aᵀy can be known.
func (o *offers) feasible(y []float64) []float64 {
	aty := make([]float64, len(o.x))
	o.m.ApplyTrans(aty, y)
	var over []int
	for j := 0; j < len(aty); j += o.width {
		if !(o.modulus(aty, j) <= 1+o.Settings.Tolerance/100) {
			over = append(over, vec.Sequence(j, j+o.width)...)
		}
	}
	norm := vec.Norm(y)
	if len(over) > 0 && !slices.ContainsFunc(over, func(j int) bool {
		return o.modulus(aty, j-j%o.width) > 1+8*design.Rounding*o.m.Size(j)*norm
	}) {
		for k, noise := range o.m.Subset(over).Noise(y) {
			aty[over[k]] = math.Copysign(max(math.Abs(aty[over[k]])-noise, 0), aty[over[k]])
		}
	}
	return floats.ScaleTo(make([]float64, len(y)), 1/max(o.steepness(aty), 1), y)
}

// offer keeps x and the multipliers y, which must be dual feasible, if they are the
// best so far. r is Ax − b.
func (o *offers) offer(x, r, y []float64) {
	var value, rounding float64
	for j := 0; j < len(x); j += o.width {
		value += o.modulus(x, j)
	}
	for i, b := range o.y {
		rounding += design.Rounding * math.Abs(y[i]*b)
	}
	// The first is the gap. The second is what a violation of the constraint may have gained.
	reach := o.Sigma * vec.Norm(y)
	gap := max(math.Abs(value-kernels.Dot(y, o.y)+reach), -kernels.Dot(y, r)-reach)
	residual := session.Ratio(max(gap-min(4*rounding, 0x1p-40*value), 0), value)
	if o.Sigma > 0 {
		residual = max(residual, session.Ratio(max(vec.Norm(r)-o.Sigma, 0), o.Sigma))
	} else {
		residual = max(residual, session.Ratio(vec.Norm(r), vec.Norm(o.y)))
	}
	if tolerance := o.Settings.Tolerance; residual > tolerance && gap <= tolerance*value && o.Sigma > 0 || residual <= tolerance && o.Sigma == 0 {
		residual = max(session.Ratio(max(gap-min(4*rounding, 0x1p-40*value), 0), value), o.violation(x, r))
	}
	if residual >= o.residual {
		return
	}
	o.residual = residual
	copy(o.best[copy(o.best, x[o.from:o.to]):], y)
}

// violation judges the constraint beyond rounding: a ball against σ, and each equation
// against its own terms, as far as b explains them.
func (o *offers) violation(x, r []float64) (worst float64) {
	tolerance := o.Settings.Tolerance
	if o.Sigma == 0 {
		for i, b := range o.y {
			worst = max(worst, session.Ratio(math.Abs(r[i]), math.Abs(b)))
		}
		if worst <= tolerance {
			return worst
		}
	}
	if vec.Norm(r)-o.Sigma > max(tolerance, design.Rounding)*anyCancellation*vec.Norm(o.y) {
		return session.Ratio(vec.Norm(r)-o.Sigma, max(o.Sigma, vec.Norm(o.y)*float64(vec.OneIf(o.Sigma == 0))))
	}
	sizes := o.m.Terms(x)
	share, beyond := min(1, anyCancellation*vec.Norm(o.y)/vec.Norm(sizes)), make([]float64, len(r))
	worst = 0
	for i, b := range o.y {
		size := math.Abs(b) + share*sizes[i]
		beyond[i] = max(math.Abs(r[i])-design.Rounding*size, 0)
		worst = max(worst, session.Ratio(beyond[i], size))
	}
	if o.Sigma > 0 {
		return session.Ratio(max(vec.Norm(beyond)-o.Sigma, 0), o.Sigma)
	}
	return worst
}

// offerLasso offers the lasso's point, whose residual is a dual direction,
// and the multiple of it that is on the edge of the ball.
func (o *offers) offerLasso() {
	y := make([]float64, len(o.sum.U))
	if steepness := o.steepness(o.g); steepness != 0 {
		floats.ScaleTo(y, -1/steepness, o.sum.U)
	}
	o.offer(o.x, o.sum.U, y)

	// ‖r + t·Ax‖ = σ, where Ax = r + b.
	r, ax := o.sum.U, floats.AddTo(make([]float64, len(y)), o.sum.U, o.y)
	slope, excess := kernels.Dot(r, ax), (vec.Norm(r)-o.Sigma)*(vec.Norm(r)+o.Sigma)
	if t := excess / (math.Sqrt(slope*slope-excess*kernels.Dot(ax, ax)) - slope); math.Abs(t) < 0.01 && 1e3*vec.Epsilon*vec.Norm(o.y) < o.Settings.Tolerance*o.Sigma {
		kernels.Update(ax, r, -t, ax)
		o.offer(floats.ScaleTo(make([]float64, len(o.x)), 1+t, o.x), ax, y)
	}
}
