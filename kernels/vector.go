package kernels

import "math"

// Sums holds the inner products that a corrector's step length needs, with
// e = x − x̃.
type Sums struct {
	EG float64 // e·g
	GG float64 // g·g
	DD float64 // d·d
}

// Piecewise describes a separable θ that is linear on either side of zero,
// within bounds.
type Piecewise struct {
	Left, Right  []float64 // slopes, Left ≤ Right; may be infinite
	Lower, Upper []float64 // bounds, Lower ≤ Upper; may be infinite
}

func same(n int, vs ...[]float64) {
	for _, v := range vs {
		if len(v) != n {
			panic("kernels: length mismatch")
		}
	}
}

func clamp(v, lower, upper float64) float64 { return min(max(v, lower), upper) }

// Dot returns x·y.
func Dot(x, y []float64) (s float64) {
	same(len(x), y)
	for i, v := range x {
		s += v * y[i]
	}
	return s
}

// Update sets dst = x − step·d.
func Update(dst, x []float64, step float64, d []float64) {
	same(len(dst), x, d)
	for i := range dst {
		dst[i] = x[i] - step*d[i]
	}
}

// Combine sets dst = a·x + b·y.
func Combine(dst []float64, a float64, x []float64, b float64, y []float64) {
	same(len(dst), x, y)
	for i := range dst {
		dst[i] = a*x[i] + b*y[i]
	}
}

// MaxAbs returns max|x|, or NaN if any element is.
func MaxAbs(x []float64) (m float64) {
	for _, v := range x {
		m = max(m, math.Abs(v))
	}
	return m
}

// MaxAbsDiff returns max|x − y|, or NaN if any difference is.
func MaxAbsDiff(x, y []float64) (m float64) {
	same(len(x), y)
	for i, v := range x {
		m = max(m, math.Abs(v-y[i]))
	}
	return m
}

// PredictFree sets dst = prox(x − βf) and returns ‖x − dst‖².
func PredictFree(dst, x, f []float64, beta float64) (s float64) {
	same(len(dst), x, f)
	for i, xi := range x {
		v := xi - beta*f[i]
		dst[i] = v
		s += (xi - dst[i]) * (xi - dst[i])
	}
	return s
}

// PredictL1 sets dst = prox(x − βf) and returns ‖x − dst‖².
func PredictL1(dst, x, f []float64, beta float64, weight float64) (s float64) {
	same(len(dst), x, f)
	for i, xi := range x {
		v := xi - beta*f[i]
		dst[i] = v - clamp(v, -beta*weight, beta*weight)
		s += (xi - dst[i]) * (xi - dst[i])
	}
	return s
}

// ResidualL1 returns max|x − prox(x − f)|.
func ResidualL1(x, f []float64, weight float64) (m float64) {
	same(len(x), f)
	for i, xi := range x {
		v := xi - f[i]
		m = max(m, math.Abs(xi-(v-clamp(v, -weight, weight))))
	}
	return m
}

// PredictWeightedL1 sets dst = prox(x − βf) and returns ‖x − dst‖².
func PredictWeightedL1(dst, x, f []float64, beta float64, weights []float64) (s float64) {
	same(len(dst), x, f, weights)
	for i, xi := range x {
		v := xi - beta*f[i]
		dst[i] = v - clamp(v, -beta*weights[i], beta*weights[i])
		s += (xi - dst[i]) * (xi - dst[i])
	}
	return s
}

// ResidualWeightedL1 returns max|x − prox(x − f)|.
func ResidualWeightedL1(x, f []float64, weights []float64) (m float64) {
	same(len(x), f, weights)
	for i, xi := range x {
		v := xi - f[i]
		m = max(m, math.Abs(xi-(v-clamp(v, -weights[i], weights[i]))))
	}
	return m
}

// PredictInterval sets dst = prox(x − βf) and returns ‖x − dst‖².
func PredictInterval(dst, x, f []float64, beta float64, lower, upper float64) (s float64) {
	same(len(dst), x, f)
	for i, xi := range x {
		v := xi - beta*f[i]
		dst[i] = clamp(v, lower, upper)
		s += (xi - dst[i]) * (xi - dst[i])
	}
	return s
}

// ResidualInterval returns max|x − prox(x − f)|.
func ResidualInterval(x, f []float64, lower, upper float64) (m float64) {
	same(len(x), f)
	for i, xi := range x {
		v := xi - f[i]
		m = max(m, math.Abs(xi-(clamp(v, lower, upper))))
	}
	return m
}

// PredictBox sets dst = prox(x − βf) and returns ‖x − dst‖².
func PredictBox(dst, x, f []float64, beta float64, lower, upper []float64) (s float64) {
	same(len(dst), x, f, lower, upper)
	for i, xi := range x {
		v := xi - beta*f[i]
		dst[i] = clamp(v, lower[i], upper[i])
		s += (xi - dst[i]) * (xi - dst[i])
	}
	return s
}

// ResidualBox returns max|x − prox(x − f)|.
func ResidualBox(x, f []float64, lower, upper []float64) (m float64) {
	same(len(x), f, lower, upper)
	for i, xi := range x {
		v := xi - f[i]
		m = max(m, math.Abs(xi-(clamp(v, lower[i], upper[i]))))
	}
	return m
}

// PredictScaled is the predictor in the diagonal metric s.
func PredictScaled(dst, x, f []float64, beta float64, s []float64, p Piecewise) (sum float64) {
	same(len(dst), x, f, s, p.Left, p.Right, p.Lower, p.Upper)
	for i, xi := range x {
		si := s[i]
		t := beta * si
		v := xi - t*f[i]
		dst[i] = clamp(v-clamp(v, t*p.Left[i], t*p.Right[i]), p.Lower[i], p.Upper[i])
		sum += (xi - dst[i]) * (xi - dst[i]) / si
	}
	return sum
}

// DirectionA sets the corrector's direction d and returns its sums.
func DirectionA(d, x, xt, g []float64, beta float64) (sums Sums) {
	same(len(d), x, xt, g)
	for i := range d {
		e, gi := x[i]-xt[i], g[i]
		di := e + beta*gi
		sums.EG += e * gi
		sums.GG += gi * gi
		sums.DD += di * di
		d[i] = di
	}
	return sums
}

// DirectionB sets the corrector's direction d and returns its sums.
func DirectionB(d, x, xt, f, ft []float64, beta float64) (sums Sums) {
	same(len(d), x, xt, f, ft)
	for i := range d {
		e, gi := x[i]-xt[i], f[i]-ft[i]
		di := e - beta*gi
		sums.EG += e * gi
		sums.GG += gi * gi
		sums.DD += di * di
		d[i] = di
	}
	return sums
}

// DirectionScaled sets the corrector's direction d and returns its sums.
func DirectionScaled(d, x, xt, f, ft []float64, beta float64, s []float64) (sums Sums) {
	same(len(d), x, xt, f, ft, s)
	for i := range d {
		e, gi := x[i]-xt[i], f[i]-ft[i]
		di := e - beta*s[i]*gi
		sums.EG += e * gi
		sums.GG += gi * gi * s[i]
		sums.DD += di * di / s[i]
		d[i] = di
	}
	return sums
}
