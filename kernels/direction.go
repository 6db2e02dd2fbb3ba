package kernels

// Sums holds the inner products that a corrector's step length needs, with
// e = x − x̃.
type Sums struct {
	EG float64 // e·g
	GG float64 // g·g
	DD float64 // d·d
}

func sumsOf(eg, gg, dd float64) Sums { return Sums{eg, gg, dd} }

func (s Sums) plus(t Sums) Sums { return Sums{s.EG + t.EG, s.GG + t.GG, s.DD + t.DD} }

// DirectionA sets d = e + βg, where e = x − xt.
func DirectionA(d, x, xt, g []float64, beta float64) Sums {
	need(len(d) == len(x) && len(xt) == len(x) && len(g) == len(x), badLength)
	switch {
	case len(x) > longestRun:
		h := middle(x)
		first := DirectionA(d[:h], x[:h], xt[:h], g[:h], beta)
		return first.plus(DirectionA(d[h:], x[h:], xt[h:], g[h:], beta))
	case accelerated:
		return sumsOf(directionAAsm(d, x, xt, g, beta))
	default:
		return directionAGeneric(d, x, xt, g, beta)
	}
}

// DirectionB sets d = e − βg, where e = x − xt and g = f − ft.
func DirectionB(d, x, xt, f, ft []float64, beta float64) Sums {
	need(len(d) == len(x) && len(xt) == len(x) && len(f) == len(x) && len(ft) == len(x), badLength)
	switch {
	case len(x) > longestRun:
		h := middle(x)
		first := DirectionB(d[:h], x[:h], xt[:h], f[:h], ft[:h], beta)
		return first.plus(DirectionB(d[h:], x[h:], xt[h:], f[h:], ft[h:], beta))
	case accelerated:
		return sumsOf(directionBAsm(d, x, xt, f, ft, beta))
	default:
		return directionBGeneric(d, x, xt, f, ft, beta)
	}
}

// DirectionScaled is [DirectionB] in the diagonal metric s > 0. It sets
// d = e − β·s·g, and its sums are EG = Σ e·g, GG = Σ s·g² and DD = Σ d²/s.
func DirectionScaled(d, x, xt, f, ft []float64, beta float64, s []float64) Sums {
	need(len(d) == len(x) && len(xt) == len(x) && len(f) == len(x) && len(ft) == len(x) && len(s) == len(x), badLength)
	switch {
	case len(x) > longestRun:
		h := middle(x)
		first := DirectionScaled(d[:h], x[:h], xt[:h], f[:h], ft[:h], beta, s[:h])
		return first.plus(DirectionScaled(d[h:], x[h:], xt[h:], f[h:], ft[h:], beta, s[h:]))
	case accelerated:
		return sumsOf(directionScaledAsm(d, x, xt, f, ft, beta, s))
	default:
		return directionScaledGeneric(d, x, xt, f, ft, beta, s)
	}
}
