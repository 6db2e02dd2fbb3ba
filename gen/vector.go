package main

// chains is the number of independent additions that keep the floating-point
// units busy in a kernel that loads two vectors for each.
const chains = 4

// A prox maps v to its proximal point, over one span.
type prox func(s span, v vec) vec

// A theta is a family of separable functions.
type theta struct {
	name   string
	params string
	// prepare loads the parameters of θ, which scale multiplies by the step.
	prepare func(p *program, scale func(vec) vec) prox
}

func thetas() []theta {
	return []theta{
		{"L1", "weight float64", func(p *program, scale func(vec) vec) prox {
			upper := scale(p.scalar("weight"))
			lower := p.neg(upper)
			return func(_ span, v vec) vec { return p.shrink(v, lower, upper) }
		}},
		{"WeightedL1", "weights []float64", func(p *program, scale func(vec) vec) prox {
			weights, zero := p.slice("weights"), p.zero()
			return func(s span, v vec) vec {
				upper := scale(s.load(weights))
				return p.shrink(v, p.sub(zero, upper), upper)
			}
		}},
		{"Interval", "lower, upper float64", func(p *program, _ func(vec) vec) prox {
			lower, upper := p.scalar("lower"), p.scalar("upper")
			return func(_ span, v vec) vec { return p.clamp(v, lower, upper) }
		}},
		{"Box", "lower, upper []float64", func(p *program, _ func(vec) vec) prox {
			lower, upper := p.slice("lower"), p.slice("upper")
			return func(s span, v vec) vec { return p.clamp(v, s.load(lower), s.load(upper)) }
		}},
	}
}

func vectorKernels(m machine) []*program {
	free := theta{"Free", "", func(*program, func(vec) vec) prox {
		return func(_ span, v vec) vec { return v }
	}}
	programs := []*program{dot(m), update(m), combine(m), maxAbs(m), maxAbsDiff(m), predict(m, free)}
	for _, t := range thetas() {
		programs = append(programs, predict(m, t), residual(m, t))
	}
	return append(programs, predictScaled(m), directionA(m), directionB(m), directionScaled(m))
}

// newSumFor returns a sum for a sweep with the given step.
func (p *program) newSumFor(step int) sum { return p.newSum(min(chains, step/p.lanes)) }

// returnSums returns each sum as the result of the same position in names.
func (p *program) returnSums(names []string, sums ...sum) {
	p.totals(sums, func(i int, total vec) { p.result(names[i], total) })
}

func dot(m machine) *program {
	p := newProgram(m, "dotAsm", "(x, y []float64) (sum float64)")
	x, y, total := p.slice("x"), p.slice("y"), p.newSumFor(m.tuning.lightStep)
	p.sweep("x", m.tuning.lightStep, func(s span) { s.addProduct(total, s.load(x), s.load(y)) })
	p.returnSums([]string{"sum"}, total)
	return p
}

func update(m machine) *program {
	p := newProgram(m, "updateAsm", "(dst, x []float64, step float64, d []float64)")
	dst, x, step, d := p.slice("dst"), p.slice("x"), p.scalar("step"), p.slice("d")
	p.sweep("x", m.tuning.lightStep, func(s span) { s.store(dst, p.mulSub(s.load(x), step, s.load(d))) })
	return p
}

func combine(m machine) *program {
	p := newProgram(m, "combineAsm", "(dst []float64, a float64, x []float64, b float64, y []float64)")
	dst, a, x, b, y := p.slice("dst"), p.scalar("a"), p.slice("x"), p.scalar("b"), p.slice("y")
	p.sweep("x", m.tuning.lightStep, func(s span) { s.store(dst, p.mulAdd(p.mul(a, s.load(x)), b, s.load(y))) })
	return p
}

// returnPeak returns the largest magnitude of term along x.
func (p *program) returnPeak(step int, term func(span) vec) {
	top := p.newPeak(min(chains, step/p.lanes))
	p.sweep("x", step, func(s span) { s.raise(top, term(s)) })
	p.result("peak", p.highest(top))
}

func maxAbs(m machine) *program {
	p := newProgram(m, "maxAbsAsm", "(x []float64) (peak float64)")
	x := p.slice("x")
	p.returnPeak(m.tuning.lightStep, func(s span) vec { return s.load(x) })
	return p
}

func maxAbsDiff(m machine) *program {
	p := newProgram(m, "maxAbsDiffAsm", "(x, y []float64) (peak float64)")
	x, y := p.slice("x"), p.slice("y")
	p.returnPeak(m.tuning.lightStep, func(s span) vec { return p.sub(s.load(x), s.load(y)) })
	return p
}

func predict(m machine, t theta) *program {
	params := "(dst, x, f []float64, beta float64"
	if t.params != "" {
		params += ", " + t.params
	}
	p := newProgram(m, "predict"+t.name+"Asm", params+") (ee float64)")
	dst, x, f, beta := p.slice("dst"), p.slice("x"), p.slice("f"), p.scalar("beta")
	prox := t.prepare(p, func(v vec) vec { return p.mul(beta, v) })
	ee := p.newSumFor(m.tuning.heavyStep)
	p.sweep("x", m.tuning.heavyStep, func(s span) {
		xs := s.load(x)
		xt := prox(s, p.mulSub(xs, beta, s.load(f)))
		s.store(dst, xt)
		s.addSquare(ee, p.sub(xs, xt))
	})
	p.returnSums([]string{"ee"}, ee)
	return p
}

func residual(m machine, t theta) *program {
	p := newProgram(m, "residual"+t.name+"Asm", "(x, f []float64, "+t.params+") (peak float64)")
	x, f := p.slice("x"), p.slice("f")
	prox := t.prepare(p, func(v vec) vec { return v })
	p.returnPeak(m.tuning.heavyStep, func(s span) vec {
		xs := s.load(x)
		return p.sub(xs, prox(s, p.sub(xs, s.load(f))))
	})
	return p
}

func predictScaled(m machine) *program {
	p := newProgram(m, "predictScaledAsm", "(dst, x, f []float64, beta float64, s, left, right, lower, upper []float64) (ee float64)")
	dst, x, f, beta, metric := p.slice("dst"), p.slice("x"), p.slice("f"), p.scalar("beta"), p.slice("s")
	left, right, lower, upper := p.slice("left"), p.slice("right"), p.slice("lower"), p.slice("upper")
	ee := p.newSumFor(m.tuning.heavyStep)
	p.sweep("x", m.tuning.heavyStep, func(s span) {
		xs, scale := s.load(x), s.load(metric)
		t := p.mul(beta, scale)
		v := p.mulSub(xs, t, s.load(f))
		below := p.mul(t, s.load(left))
		shrunk := p.nanWhere(p.shrink(v, below, p.mul(t, s.load(right))), below, below)
		xt := p.clamp(shrunk, s.load(lower), s.load(upper))
		s.store(dst, xt)
		e := p.sub(xs, xt)
		s.addProduct(ee, e, p.div(e, scale))
	})
	p.returnSums([]string{"ee"}, ee)
	return p
}

// A corrector is what one span contributes to a direction: g and d, and the
// two in the metric, so that g·sg and d·ds are their squared norms.
type corrector struct{ g, sg, d, ds vec }

// direction describes the kernels that set d from e = x − x̃.
func (p *program) direction(correct func(s span, e vec) corrector) {
	step := p.tuning.heavyStep
	d, x, xt := p.slice("d"), p.slice("x"), p.slice("xt")
	eg, gg, dd := p.newSumFor(step), p.newSumFor(step), p.newSumFor(step)
	p.sweep("x", step, func(s span) {
		e := p.sub(s.load(x), s.load(xt))
		c := correct(s, e)
		s.store(d, c.d)
		s.addProduct(eg, e, c.g)
		s.addProduct(gg, c.g, c.sg)
		s.addProduct(dd, c.d, c.ds)
	})
	p.returnSums([]string{"eg", "gg", "dd"}, eg, gg, dd)
}

func directionA(m machine) *program {
	// The assembler reserves the name g.
	p := newProgram(m, "directionAAsm", "(d, x, xt, mte []float64, beta float64) (eg, gg, dd float64)")
	mte, beta := p.slice("mte"), p.scalar("beta")
	p.direction(func(s span, e vec) corrector {
		g := s.load(mte)
		d := s.trim(p.mulAdd(e, beta, g))
		return corrector{g, g, d, d}
	})
	return p
}

func directionB(m machine) *program {
	p := newProgram(m, "directionBAsm", "(d, x, xt, f, ft []float64, beta float64) (eg, gg, dd float64)")
	f, ft, beta := p.slice("f"), p.slice("ft"), p.scalar("beta")
	p.direction(func(s span, e vec) corrector {
		g := p.sub(s.load(f), s.load(ft))
		d := s.trim(p.mulSub(e, beta, g))
		return corrector{g, g, d, d}
	})
	return p
}

func directionScaled(m machine) *program {
	p := newProgram(m, "directionScaledAsm", "(d, x, xt, f, ft []float64, beta float64, s []float64) (eg, gg, dd float64)")
	f, ft, beta, metric := p.slice("f"), p.slice("ft"), p.scalar("beta"), p.slice("s")
	p.direction(func(s span, e vec) corrector {
		g, scale := p.sub(s.load(f), s.load(ft)), s.load(metric)
		sg := p.mul(scale, g)
		d := p.mulSub(e, beta, sg)
		return corrector{g, sg, d, p.div(d, scale)}
	})
	return p
}
