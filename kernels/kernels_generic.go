package kernels

import "math"

// The portable tier of the vector kernels. Reslicing to len(x) lets the
// compiler drop the bounds checks.

// clamp limits v to [lower, upper], and is NaN if any of the three is.
func clamp(v, lower, upper float64) float64 { return min(max(v, lower), upper) }

// shrink is the prox of the function with slope left below zero and slope
// right above it.
func shrink(v, left, right float64) float64 { return v - clamp(v, left, right) }

// A peak is a running maximum of magnitudes. It holds their bits, which are
// ordered as the magnitudes are, with NaN above all.
type peak uint64

func (p peak) raise(v float64) peak { return max(p, peak(math.Float64bits(v)<<1)) }
func (p peak) value() float64       { return math.Float64frombits(uint64(p >> 1)) }

func dotGeneric(x, y []float64) float64 {
	y = y[:len(x)]
	var s0, s1, s2, s3 float64
	i := 0
	for ; i < len(x)-3; i += 4 {
		s0 += x[i] * y[i]
		s1 += x[i+1] * y[i+1]
		s2 += x[i+2] * y[i+2]
		s3 += x[i+3] * y[i+3]
	}
	for ; i < len(x); i++ {
		s0 += x[i] * y[i]
	}
	return (s0 + s1) + (s2 + s3)
}

func updateGeneric(dst, x []float64, step float64, d []float64) {
	dst, d = dst[:len(x)], d[:len(x)]
	i := 0
	for ; i < len(x)-3; i += 4 {
		dst[i] = x[i] - step*d[i]
		dst[i+1] = x[i+1] - step*d[i+1]
		dst[i+2] = x[i+2] - step*d[i+2]
		dst[i+3] = x[i+3] - step*d[i+3]
	}
	for ; i < len(x); i++ {
		dst[i] = x[i] - step*d[i]
	}
}

func combineGeneric(dst []float64, a float64, x []float64, b float64, y []float64) {
	dst, y = dst[:len(x)], y[:len(x)]
	for i, xi := range x {
		dst[i] = a*xi + b*y[i]
	}
}

func maxAbsGeneric(x []float64) float64 {
	var top peak
	for _, xi := range x {
		top = top.raise(xi)
	}
	return top.value()
}

func maxAbsDiffGeneric(x, y []float64) float64 {
	y = y[:len(x)]
	var top peak
	for i, xi := range x {
		top = top.raise(xi - y[i])
	}
	return top.value()
}

func predictFreeGeneric(dst, x, f []float64, beta float64) (ee float64) {
	dst, f = dst[:len(x)], f[:len(x)]
	for i, xi := range x {
		xt := xi - beta*f[i]
		dst[i] = xt
		ee += (xi - xt) * (xi - xt)
	}
	return ee
}

func predictL1Generic(dst, x, f []float64, beta, weight float64) (ee float64) {
	dst, f = dst[:len(x)], f[:len(x)]
	t := beta * weight
	for i, xi := range x {
		xt := shrink(xi-beta*f[i], -t, t)
		dst[i] = xt
		ee += (xi - xt) * (xi - xt)
	}
	return ee
}

func predictWeightedL1Generic(dst, x, f []float64, beta float64, weights []float64) (ee float64) {
	dst, f, weights = dst[:len(x)], f[:len(x)], weights[:len(x)]
	for i, xi := range x {
		t := beta * weights[i]
		xt := shrink(xi-beta*f[i], -t, t)
		dst[i] = xt
		ee += (xi - xt) * (xi - xt)
	}
	return ee
}

func predictIntervalGeneric(dst, x, f []float64, beta, lower, upper float64) (ee float64) {
	dst, f = dst[:len(x)], f[:len(x)]
	for i, xi := range x {
		xt := clamp(xi-beta*f[i], lower, upper)
		dst[i] = xt
		ee += (xi - xt) * (xi - xt)
	}
	return ee
}

func predictBoxGeneric(dst, x, f []float64, beta float64, lower, upper []float64) (ee float64) {
	dst, f, lower, upper = dst[:len(x)], f[:len(x)], lower[:len(x)], upper[:len(x)]
	for i, xi := range x {
		xt := clamp(xi-beta*f[i], lower[i], upper[i])
		dst[i] = xt
		ee += (xi - xt) * (xi - xt)
	}
	return ee
}

func predictScaledGeneric(dst, x, f []float64, beta float64, s, left, right, lower, upper []float64) (ee float64) {
	n := len(x)
	dst, f, s, left, right, lower, upper = dst[:n], f[:n], s[:n], left[:n], right[:n], lower[:n], upper[:n]
	for i, xi := range x {
		t := beta * s[i]
		xt := clamp(shrink(xi-t*f[i], t*left[i], t*right[i]), lower[i], upper[i])
		ee += (xi - xt) * ((xi - xt) / s[i])
		dst[i] = xt
	}
	return ee
}

func residualL1Generic(x, f []float64, weight float64) float64 {
	f = f[:len(x)]
	var top peak
	for i, xi := range x {
		top = top.raise(xi - shrink(xi-f[i], -weight, weight))
	}
	return top.value()
}

func residualWeightedL1Generic(x, f, weights []float64) float64 {
	f, weights = f[:len(x)], weights[:len(x)]
	var top peak
	for i, xi := range x {
		top = top.raise(xi - shrink(xi-f[i], -weights[i], weights[i]))
	}
	return top.value()
}

func residualIntervalGeneric(x, f []float64, lower, upper float64) float64 {
	f = f[:len(x)]
	var top peak
	for i, xi := range x {
		top = top.raise(xi - clamp(xi-f[i], lower, upper))
	}
	return top.value()
}

func residualBoxGeneric(x, f, lower, upper []float64) float64 {
	f, lower, upper = f[:len(x)], lower[:len(x)], upper[:len(x)]
	var top peak
	for i, xi := range x {
		top = top.raise(xi - clamp(xi-f[i], lower[i], upper[i]))
	}
	return top.value()
}

func directionAGeneric(d, x, xt, g []float64, beta float64) (s Sums) {
	d, xt, g = d[:len(x)], xt[:len(x)], g[:len(x)]
	for i, xi := range x {
		e, gi := xi-xt[i], g[i]
		di := e + beta*gi
		d[i] = di
		s = s.plus(Sums{e * gi, gi * gi, di * di})
	}
	return s
}

func directionBGeneric(d, x, xt, f, ft []float64, beta float64) (s Sums) {
	d, xt, f, ft = d[:len(x)], xt[:len(x)], f[:len(x)], ft[:len(x)]
	for i, xi := range x {
		e, g := xi-xt[i], f[i]-ft[i]
		di := e - beta*g
		d[i] = di
		s = s.plus(Sums{e * g, g * g, di * di})
	}
	return s
}

func directionScaledGeneric(d, x, xt, f, ft []float64, beta float64, scale []float64) (s Sums) {
	n := len(x)
	d, xt, f, ft, scale = d[:n], xt[:n], f[:n], ft[:n], scale[:n]
	for i, xi := range x {
		e, g := xi-xt[i], f[i]-ft[i]
		sg := scale[i] * g
		di := e - beta*sg
		s = s.plus(Sums{e * g, g * sg, di * (di / scale[i])})
		d[i] = di
	}
	return s
}
