package kernels

import (
	"fmt"
	"math"
	"slices"
	"testing"
)

type floats = []float64

// A vectorCase pairs a kernel with its formula for one element.
type vectorCase struct {
	name string
	// The kinds of the vector and scalar arguments: v for any value, p for
	// positive, n for negative.
	vectors, scalars string
	stores, isMax    bool
	kernel           func(dst floats, v []floats, c floats) floats
	// formula returns one element of dst, and its term in each reduction.
	formula func(v, c floats) (dst float64, terms floats)
}

func limit(v, lower, upper float64) float64 {
	switch {
	case math.IsNaN(v) || math.IsNaN(lower) || math.IsNaN(upper):
		return math.NaN()
	case v > upper || lower > upper:
		return upper
	case v < lower:
		return lower
	}
	return v
}

func soft(v, t float64) float64 { return v - limit(v, -t, t) }

func vectorCases() []vectorCase {
	predicted := func(x, xt float64) (float64, floats) { return xt, floats{(x - xt) * (x - xt)} }
	distance := func(x, y float64) (float64, floats) { return 0, floats{math.Abs(x - y)} }
	sums := func(s Sums) floats { return floats{s.EG, s.GG, s.DD} }
	return []vectorCase{
		{"Dot", "vv", "", false, false,
			func(_ floats, v []floats, _ floats) floats { return floats{Dot(v[0], v[1])} },
			func(v, _ floats) (float64, floats) { return 0, floats{v[0] * v[1]} }},
		{"Update", "vv", "p", true, false,
			func(dst floats, v []floats, c floats) floats { Update(dst, v[0], c[0], v[1]); return nil },
			func(v, c floats) (float64, floats) { return v[0] - c[0]*v[1], nil }},
		{"Combine", "vv", "pn", true, false,
			func(dst floats, v []floats, c floats) floats { Combine(dst, c[0], v[0], c[1], v[1]); return nil },
			func(v, c floats) (float64, floats) { return c[0]*v[0] + c[1]*v[1], nil }},
		{"MaxAbs", "v", "", false, true,
			func(_ floats, v []floats, _ floats) floats { return floats{MaxAbs(v[0])} },
			func(v, _ floats) (float64, floats) { return distance(v[0], 0) }},
		{"MaxAbsDiff", "vv", "", false, true,
			func(_ floats, v []floats, _ floats) floats { return floats{MaxAbsDiff(v[0], v[1])} },
			func(v, _ floats) (float64, floats) { return distance(v[0], v[1]) }},

		{"PredictFree", "vv", "p", true, false,
			func(dst floats, v []floats, c floats) floats { return floats{PredictFree(dst, v[0], v[1], c[0])} },
			func(v, c floats) (float64, floats) { return predicted(v[0], v[0]-c[0]*v[1]) }},
		{"PredictL1", "vv", "pp", true, false,
			func(dst floats, v []floats, c floats) floats { return floats{PredictL1(dst, v[0], v[1], c[0], c[1])} },
			func(v, c floats) (float64, floats) { return predicted(v[0], soft(v[0]-c[0]*v[1], c[0]*c[1])) }},
		{"PredictWeightedL1", "vvp", "p", true, false,
			func(dst floats, v []floats, c floats) floats {
				return floats{PredictWeightedL1(dst, v[0], v[1], c[0], v[2])}
			},
			func(v, c floats) (float64, floats) { return predicted(v[0], soft(v[0]-c[0]*v[1], c[0]*v[2])) }},
		{"PredictInterval", "vv", "pnp", true, false,
			func(dst floats, v []floats, c floats) floats {
				return floats{PredictInterval(dst, v[0], v[1], c[0], c[1], c[2])}
			},
			func(v, c floats) (float64, floats) { return predicted(v[0], limit(v[0]-c[0]*v[1], c[1], c[2])) }},
		// An interval without zero moves the unused lanes of a tail.
		{"PredictInterval above zero", "vv", "pp", true, false,
			func(dst floats, v []floats, c floats) floats {
				return floats{PredictInterval(dst, v[0], v[1], c[0], c[1], 3)}
			},
			func(v, c floats) (float64, floats) { return predicted(v[0], limit(v[0]-c[0]*v[1], c[1], 3)) }},
		{"PredictBox", "vvnp", "p", true, false,
			func(dst floats, v []floats, c floats) floats {
				return floats{PredictBox(dst, v[0], v[1], c[0], v[2], v[3])}
			},
			func(v, c floats) (float64, floats) { return predicted(v[0], limit(v[0]-c[0]*v[1], v[2], v[3])) }},
		{"PredictScaled", "vvpnpnp", "p", true, false,
			func(dst floats, v []floats, c floats) floats {
				return floats{PredictScaled(dst, v[0], v[1], c[0], v[2], Piecewise{v[3], v[4], v[5], v[6]})}
			},
			func(v, c floats) (float64, floats) {
				t := c[0] * v[2]
				u := v[0] - t*v[1]
				xt := limit(u-limit(u, t*v[3], t*v[4]), v[5], v[6])
				return xt, floats{(v[0] - xt) * (v[0] - xt) / v[2]}
			}},

		{"ResidualL1", "vv", "p", false, true,
			func(_ floats, v []floats, c floats) floats { return floats{ResidualL1(v[0], v[1], c[0])} },
			func(v, c floats) (float64, floats) { return distance(v[0], soft(v[0]-v[1], c[0])) }},
		{"ResidualWeightedL1", "vvp", "", false, true,
			func(_ floats, v []floats, _ floats) floats { return floats{ResidualWeightedL1(v[0], v[1], v[2])} },
			func(v, _ floats) (float64, floats) { return distance(v[0], soft(v[0]-v[1], v[2])) }},
		{"ResidualInterval", "vv", "np", false, true,
			func(_ floats, v []floats, c floats) floats { return floats{ResidualInterval(v[0], v[1], c[0], c[1])} },
			func(v, c floats) (float64, floats) { return distance(v[0], limit(v[0]-v[1], c[0], c[1])) }},
		{"ResidualInterval above zero", "vv", "p", false, true,
			func(_ floats, v []floats, c floats) floats { return floats{ResidualInterval(v[0], v[1], c[0], 3)} },
			func(v, c floats) (float64, floats) { return distance(v[0], limit(v[0]-v[1], c[0], 3)) }},
		{"ResidualBox", "vvnp", "", false, true,
			func(_ floats, v []floats, _ floats) floats { return floats{ResidualBox(v[0], v[1], v[2], v[3])} },
			func(v, _ floats) (float64, floats) { return distance(v[0], limit(v[0]-v[1], v[2], v[3])) }},

		{"DirectionA", "vvv", "p", true, false,
			func(d floats, v []floats, c floats) floats { return sums(DirectionA(d, v[0], v[1], v[2], c[0])) },
			func(v, c floats) (float64, floats) {
				e, g := v[0]-v[1], v[2]
				d := e + c[0]*g
				return d, floats{e * g, g * g, d * d}
			}},
		{"DirectionB", "vvvv", "p", true, false,
			func(d floats, v []floats, c floats) floats { return sums(DirectionB(d, v[0], v[1], v[2], v[3], c[0])) },
			func(v, c floats) (float64, floats) {
				e, g := v[0]-v[1], v[2]-v[3]
				d := e - c[0]*g
				return d, floats{e * g, g * g, d * d}
			}},
		{"DirectionScaled", "vvvvp", "p", true, false,
			func(d floats, v []floats, c floats) floats {
				return sums(DirectionScaled(d, v[0], v[1], v[2], v[3], c[0], v[4]))
			},
			func(v, c floats) (float64, floats) {
				e, g, s := v[0]-v[1], v[2]-v[3], v[4]
				d := e - c[0]*s*g
				return d, floats{e * g, s * g * g, d * d / s}
			}},
	}
}

// A vectorCall is a case with its arguments.
type vectorCall struct {
	vectorCase
	v []floats
	c floats
}

func (k vectorCase) draw(src source, n int) vectorCall {
	kinds := map[rune]func() float64{'v': src.value, 'p': src.positive, 'n': func() float64 { return -src.positive() }}
	call := vectorCall{vectorCase: k}
	for _, kind := range k.vectors {
		call.v = append(call.v, fill(n, kinds[kind]))
	}
	for _, kind := range k.scalars {
		call.c = append(call.c, kinds[kind]())
	}
	return call
}

// want returns dst and the reductions, by the formula.
func (k vectorCall) want() []floats {
	element := make(floats, len(k.v))
	_, totals := k.formula(element, k.c)
	clear(totals)
	var dst floats
	for i := range k.v[0] {
		for arg, v := range k.v {
			element[arg] = v[i]
		}
		d, terms := k.formula(element, k.c)
		if k.stores {
			dst = append(dst, d)
		}
		for r, term := range terms {
			if k.isMax {
				totals[r] = max(totals[r], term)
			} else {
				totals[r] += term
			}
		}
	}
	return []floats{dst, totals}
}

// on returns a function that runs the kernel on the stage.
func (k vectorCall) on(s *stage) func() []floats {
	return func() []floats {
		var dst floats
		if k.stores {
			dst = s.result(len(k.v[0]))
		}
		placed := make([]floats, len(k.v))
		for i, v := range k.v {
			placed[i] = input(s, v)
		}
		return []floats{dst, k.kernel(dst, placed, k.c)}
	}
}

func eachVectorCase(t *testing.T, test func(t *testing.T, s *stage, k vectorCase)) {
	for _, k := range vectorCases() {
		t.Run(k.name, func(t *testing.T) { test(t, newStage(t), k) })
	}
}

func TestVectorLengthsAndPlacements(t *testing.T) {
	eachVectorCase(t, func(t *testing.T, s *stage, k vectorCase) {
		for _, src := range []source{exactData(), roundedData()} {
			for n := range 131 {
				call, label := k.draw(src, n), fmt.Sprint("length ", n)
				expect(t, label, s.everywhere(label, call.on(s)), call.want(), src.tolerance(n))
			}
		}
	})
}

func TestVectorLong(t *testing.T) {
	lengths := []int{1000, longestRun + 1, longestRun, 2*longestRun + 77}
	if testing.Short() {
		lengths = lengths[:2]
	}
	eachVectorCase(t, func(t *testing.T, s *stage, k vectorCase) {
		for _, n := range lengths {
			call, label := k.draw(exactData(), n), fmt.Sprint("length ", n)
			expect(t, label, s.once(label, call.on(s)), call.want(), 0)
			if !k.isMax {
				continue
			}
			// A peak or a NaN in either half must survive the join.
			for _, i := range []int{0, n - 1} {
				for _, v := range []float64{1024, math.NaN(), 0} {
					call.v[0][i] = v
					expect(t, fmt.Sprint(label, ", x[", i, "] = ", v), s.once(label, call.on(s)), call.want(), 0)
				}
			}
		}
	})
}

// everyPiece is a length that reaches each lane of a loop, twice, and each tail.
const everyPiece = 2*16 + 15

func TestVectorSpecialValues(t *testing.T) {
	eachVectorCase(t, func(t *testing.T, s *stage, k vectorCase) {
		try := func(call vectorCall, name string, slot *float64) {
			old := *slot
			for _, *slot = range append(specials(), 1024) {
				label := fmt.Sprint(name, " = ", *slot)
				expect(t, label, s.once(label, call.on(s)), call.want(), 0)
			}
			*slot = old
		}
		src := exactData()
		call := k.draw(src, everyPiece)
		for arg, v := range call.v {
			for i := range v {
				try(call, fmt.Sprintf("vector %d[%d]", arg, i), &v[i])
			}
		}
		for n := range everyPiece {
			call := k.draw(src, n)
			for arg := range call.c {
				try(call, fmt.Sprintf("length %d, scalar %d", n, arg), &call.c[arg])
			}
		}
	})
}

func TestVectorInPlace(t *testing.T) {
	eachVectorCase(t, func(t *testing.T, _ *stage, k vectorCase) {
		call := k.draw(exactData(), everyPiece)
		for arg := range call.v {
			if v := cloneAll(call.v); k.stores {
				expect(t, fmt.Sprint("dst is vector ", arg), []floats{v[arg], k.kernel(v[arg], v, call.c)}, call.want(), 0)
			}
		}
	})
}

func TestVectorLengthMismatch(t *testing.T) {
	eachVectorCase(t, func(t *testing.T, _ *stage, k vectorCase) {
		call := k.draw(exactData(), 9)
		all := call.v
		if k.stores {
			all = append(all, make(floats, 9))
		}
		if len(all) == 1 {
			return
		}
		for arg := range all {
			for _, n := range []int{8, 10} {
				v := slices.Clone(all)
				v[arg] = make(floats, n)
				expectPanic(t, fmt.Sprint("argument ", arg), badLength, func() { k.kernel(v[len(v)-1], v, call.c) })
			}
		}
	})
}

// Sparse solutions and active bounds are recognised by equality.
func TestPredictorsLandExactly(t *testing.T) {
	src := roundedData()
	x, f, dst := src.vector(everyPiece), src.vector(everyPiece), make(floats, everyPiece)
	all := func(v float64) floats { return slices.Repeat(floats{v}, everyPiece) }
	inf := math.Inf(1)
	for name, c := range map[string]struct {
		predict func()
		want    float64
	}{
		"L1":           {func() { PredictL1(dst, x, f, 0.3, 100.1) }, 0},
		"weighted L1":  {func() { PredictWeightedL1(dst, x, f, 0.3, all(100.1)) }, 0},
		"interval":     {func() { PredictInterval(dst, x, f, 0.3, 10.1, inf) }, 10.1},
		"box":          {func() { PredictBox(dst, x, f, 0.3, all(-inf), all(-10.1)) }, -10.1},
		"scaled zero":  {func() { PredictScaled(dst, x, f, 0.3, all(0.7), Piecewise{all(-inf), all(100.1), all(-inf), all(inf)}) }, 0},
		"scaled bound": {func() { PredictScaled(dst, x, f, 0.3, all(0.7), Piecewise{all(-1), all(1), all(10.1), all(inf)}) }, 10.1},
	} {
		copy(dst, all(stale))
		c.predict()
		if !sameBits(dst, all(c.want)) {
			t.Errorf("%s: got %v, want all %v", name, dst, c.want)
		}
	}
}
