package kernels

// PredictFree sets dst = x − βf and returns ‖x − dst‖².
func PredictFree(dst, x, f []float64, beta float64) float64 {
	need(len(dst) == len(x) && len(f) == len(x), badLength)
	switch {
	case len(x) > longestRun:
		h := middle(x)
		return PredictFree(dst[:h], x[:h], f[:h], beta) + PredictFree(dst[h:], x[h:], f[h:], beta)
	case accelerated:
		return predictFreeAsm(dst, x, f, beta)
	default:
		return predictFreeGeneric(dst, x, f, beta)
	}
}

// PredictL1 sets dst to x − βf soft-thresholded by β·weight, with exact zeros,
// and returns ‖x − dst‖². The weight must not be negative.
func PredictL1(dst, x, f []float64, beta, weight float64) float64 {
	need(len(dst) == len(x) && len(f) == len(x), badLength)
	switch {
	case len(x) > longestRun:
		h := middle(x)
		return PredictL1(dst[:h], x[:h], f[:h], beta, weight) +
			PredictL1(dst[h:], x[h:], f[h:], beta, weight)
	case accelerated:
		return predictL1Asm(dst, x, f, beta, weight)
	default:
		return predictL1Generic(dst, x, f, beta, weight)
	}
}

// PredictWeightedL1 is [PredictL1] with a weight for each element.
func PredictWeightedL1(dst, x, f []float64, beta float64, weights []float64) float64 {
	need(len(dst) == len(x) && len(f) == len(x) && len(weights) == len(x), badLength)
	switch {
	case len(x) > longestRun:
		h := middle(x)
		return PredictWeightedL1(dst[:h], x[:h], f[:h], beta, weights[:h]) +
			PredictWeightedL1(dst[h:], x[h:], f[h:], beta, weights[h:])
	case accelerated:
		return predictWeightedL1Asm(dst, x, f, beta, weights)
	default:
		return predictWeightedL1Generic(dst, x, f, beta, weights)
	}
}

// PredictInterval sets dst to x − βf clamped to [lower, upper], and returns
// ‖x − dst‖². The bounds may be infinite, and must be in order.
func PredictInterval(dst, x, f []float64, beta, lower, upper float64) float64 {
	need(len(dst) == len(x) && len(f) == len(x), badLength)
	switch {
	case len(x) > longestRun:
		h := middle(x)
		return PredictInterval(dst[:h], x[:h], f[:h], beta, lower, upper) +
			PredictInterval(dst[h:], x[h:], f[h:], beta, lower, upper)
	case accelerated:
		return predictIntervalAsm(dst, x, f, beta, lower, upper)
	default:
		return predictIntervalGeneric(dst, x, f, beta, lower, upper)
	}
}

// PredictBox is [PredictInterval] with bounds for each element.
func PredictBox(dst, x, f []float64, beta float64, lower, upper []float64) float64 {
	need(len(dst) == len(x) && len(f) == len(x) && len(lower) == len(x) && len(upper) == len(x), badLength)
	switch {
	case len(x) > longestRun:
		h := middle(x)
		return PredictBox(dst[:h], x[:h], f[:h], beta, lower[:h], upper[:h]) +
			PredictBox(dst[h:], x[h:], f[h:], beta, lower[h:], upper[h:])
	case accelerated:
		return predictBoxAsm(dst, x, f, beta, lower, upper)
	default:
		return predictBoxGeneric(dst, x, f, beta, lower, upper)
	}
}

// Piecewise describes a separable θ that is linear on either side of zero,
// within bounds. Any of its values may be infinite.
type Piecewise struct {
	Left, Right  []float64 // slopes, with Left ≤ Right
	Lower, Upper []float64 // bounds, with Lower ≤ Upper
}

func (p Piecewise) slice(from, to int) Piecewise {
	return Piecewise{p.Left[from:to], p.Right[from:to], p.Lower[from:to], p.Upper[from:to]}
}

// PredictScaled is the predictor in the diagonal metric s > 0. For each
// element it takes
//
//	t = β·s
//	v = x − t·f
//	dst = clamp(v − clamp(v, t·Left, t·Right), Lower, Upper)
//
// and it returns Σ (x − dst)²/s.
func PredictScaled(dst, x, f []float64, beta float64, s []float64, p Piecewise) float64 {
	n := len(x)
	need(len(dst) == n && len(f) == n && len(s) == n, badLength)
	need(len(p.Left) == n && len(p.Right) == n && len(p.Lower) == n && len(p.Upper) == n, badLength)
	switch {
	case n > longestRun:
		h := middle(x)
		return PredictScaled(dst[:h], x[:h], f[:h], beta, s[:h], p.slice(0, h)) +
			PredictScaled(dst[h:], x[h:], f[h:], beta, s[h:], p.slice(h, n))
	case accelerated:
		return predictScaledAsm(dst, x, f, beta, s, p.Left, p.Right, p.Lower, p.Upper)
	default:
		return predictScaledGeneric(dst, x, f, beta, s, p.Left, p.Right, p.Lower, p.Upper)
	}
}

// ResidualL1 returns the natural residual ‖x − prox(x − f)‖∞ for the prox of
// [PredictL1].
func ResidualL1(x, f []float64, weight float64) float64 {
	need(len(f) == len(x), badLength)
	switch {
	case len(x) > longestRun:
		h := middle(x)
		return max(ResidualL1(x[:h], f[:h], weight), ResidualL1(x[h:], f[h:], weight))
	case accelerated:
		return residualL1Asm(x, f, weight)
	default:
		return residualL1Generic(x, f, weight)
	}
}

// ResidualWeightedL1 is [ResidualL1] with a weight for each element.
func ResidualWeightedL1(x, f, weights []float64) float64 {
	need(len(f) == len(x) && len(weights) == len(x), badLength)
	switch {
	case len(x) > longestRun:
		h := middle(x)
		return max(ResidualWeightedL1(x[:h], f[:h], weights[:h]),
			ResidualWeightedL1(x[h:], f[h:], weights[h:]))
	case accelerated:
		return residualWeightedL1Asm(x, f, weights)
	default:
		return residualWeightedL1Generic(x, f, weights)
	}
}

// ResidualInterval returns the natural residual ‖x − prox(x − f)‖∞ for the
// prox of [PredictInterval].
func ResidualInterval(x, f []float64, lower, upper float64) float64 {
	need(len(f) == len(x), badLength)
	switch {
	case len(x) > longestRun:
		h := middle(x)
		return max(ResidualInterval(x[:h], f[:h], lower, upper),
			ResidualInterval(x[h:], f[h:], lower, upper))
	case accelerated:
		return residualIntervalAsm(x, f, lower, upper)
	default:
		return residualIntervalGeneric(x, f, lower, upper)
	}
}

// ResidualBox is [ResidualInterval] with bounds for each element.
func ResidualBox(x, f, lower, upper []float64) float64 {
	need(len(f) == len(x) && len(lower) == len(x) && len(upper) == len(x), badLength)
	switch {
	case len(x) > longestRun:
		h := middle(x)
		return max(ResidualBox(x[:h], f[:h], lower[:h], upper[:h]),
			ResidualBox(x[h:], f[h:], lower[h:], upper[h:]))
	case accelerated:
		return residualBoxAsm(x, f, lower, upper)
	default:
		return residualBoxGeneric(x, f, lower, upper)
	}
}
