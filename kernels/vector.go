package kernels

// Dot returns x·y.
func Dot(x, y []float64) float64 {
	need(len(y) == len(x), badLength)
	switch {
	case len(x) > longestRun:
		h := middle(x)
		return Dot(x[:h], y[:h]) + Dot(x[h:], y[h:])
	case accelerated:
		return dotAsm(x, y)
	default:
		return dotGeneric(x, y)
	}
}

// Update sets dst = x − step·d.
func Update(dst, x []float64, step float64, d []float64) {
	need(len(dst) == len(x) && len(d) == len(x), badLength)
	switch {
	case len(x) > longestRun:
		h := middle(x)
		Update(dst[:h], x[:h], step, d[:h])
		Update(dst[h:], x[h:], step, d[h:])
	case accelerated:
		updateAsm(dst, x, step, d)
	default:
		updateGeneric(dst, x, step, d)
	}
}

// Combine sets dst = a·x + b·y.
func Combine(dst []float64, a float64, x []float64, b float64, y []float64) {
	need(len(dst) == len(x) && len(y) == len(x), badLength)
	switch {
	case len(x) > longestRun:
		h := middle(x)
		Combine(dst[:h], a, x[:h], b, y[:h])
		Combine(dst[h:], a, x[h:], b, y[h:])
	case accelerated:
		combineAsm(dst, a, x, b, y)
	default:
		combineGeneric(dst, a, x, b, y)
	}
}

// MaxAbs returns ‖x‖∞, which is NaN if any element is.
func MaxAbs(x []float64) float64 {
	switch {
	case len(x) > longestRun:
		h := middle(x)
		return max(MaxAbs(x[:h]), MaxAbs(x[h:]))
	case accelerated:
		return maxAbsAsm(x)
	default:
		return maxAbsGeneric(x)
	}
}

// MaxAbsDiff returns ‖x − y‖∞, which is NaN if any difference is.
func MaxAbsDiff(x, y []float64) float64 {
	need(len(y) == len(x), badLength)
	switch {
	case len(x) > longestRun:
		h := middle(x)
		return max(MaxAbsDiff(x[:h], y[:h]), MaxAbsDiff(x[h:], y[h:]))
	case accelerated:
		return maxAbsDiffAsm(x, y)
	default:
		return maxAbsDiffGeneric(x, y)
	}
}
