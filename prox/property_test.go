package prox_test

import (
	"math"
	"slices"
	"sync"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/mgvi/mgvi/prox"
)

// tol is the relative error allowed in the identities.
const tol = 1e-11

func size(x []float64) float64 { return 1 + floats.Norm(x, 2) }

// u is the prox of v exactly when g = (v − u)/step is a subgradient at u, that is
// when θ(z) ≥ θ(u) + gᵀ(z − u) for all z. The z tried are far from u and close.
func TestOptimalityCondition(t *testing.T) {
	forAll(t, func(s source, op theta, n int) {
		v, step := s.point(op, n), s.step()
		u := apply(op, v, step)
		value, g := op.Value(u), combine(1/step, v, -1/step, u)
		if !finite(value) {
			s.Fatalf("θ(%v) = %v at a prox", u, value)
		}
		far := apply(op, s.vector(n), s.step())
		for _, z := range [][]float64{v, far, combine(0.999, u, 0.001, far), combine(1.001, u, -0.001, far)} {
			bound := value + floats.Dot(g, combine(1, z, -1, u))
			if got := op.Value(z); !(got >= bound-tol*(math.Abs(value)+(size(v)+size(u))/step*(size(z)+size(u)))) {
				s.Fatalf("prox(%v) = %v, but θ(%v) = %v is below the tangent, %v", v, u, z, got, bound)
			}
		}
	})
}

// The same condition for all z at once: θ(u) + θ*(g) = uᵀg.
func TestFenchelEquality(t *testing.T) {
	forAll(t, func(s source, op theta, n int) {
		v, step, conjugate := s.point(op, n), s.step(), prox.Conjugate{Theta: op}
		u, g := apply(op, v, step), apply(conjugate, combine(1/step, v, 0, v), 1/step)
		gap := op.Value(u) + conjugate.Value(g) - floats.Dot(u, g)
		if !(math.Abs(gap) <= tol*(math.Abs(op.Value(u))+(size(u)+size(v))*(size(g)+size(v)/step))) {
			s.Fatalf("at u = %v, g = %v the gap is %v", u, g, gap)
		}
	})
}

func TestFirmlyNonExpansive(t *testing.T) {
	forAll(t, func(s source, op theta, n int) {
		v, w, step := s.point(op, n), s.point(op, n), s.step()
		if s.coin() {
			w = combine(0.99, v, 0.01, w)
		}
		u := apply(op, v, step)
		in, out := combine(1, v, -1, w), combine(1, u, -1, apply(op, w, step))
		if got, limit := floats.Dot(out, out), floats.Dot(out, in); !(got <= limit+tol*(size(u)+size(v))*size(in)) {
			s.Fatalf("from %v and %v: ‖Δu‖² = %v exceeds ΔuᵀΔv = %v", v, w, got, limit)
		}
	})
}

// opaque hides all but Prox, and insists on what a user's operator may assume.
type opaque struct{ op prox.Operator }

func (o opaque) Prox(dst, v []float64, step float64) {
	for i := range dst {
		dst[i] = math.NaN() // ruins the result if dst overlaps v
	}
	o.op.Prox(dst, v, step)
}

func TestMoreauIdentity(t *testing.T) {
	forAll(t, func(s source, op theta, n int) {
		v, step := s.point(op, n), s.step()
		u := apply(op, v, step)
		for _, inner := range []prox.Operator{op, opaque{op}} {
			g := apply(prox.Conjugate{Theta: inner}, combine(1/step, v, 0, v), 1/step)
			if got := combine(1, u, step, g); !near(got, v, tol*(size(v)+size(u)+step)) {
				s.Fatalf("with %T, the two parts add up to %v, want %v", inner, got, v)
			}
		}
	})
}

// A point that the prox moves, however small the step, is outside the domain.
func TestValueIsInfiniteOutsideTheDomain(t *testing.T) {
	forAll(t, func(s source, op theta, n int) {
		for _, op := range []theta{op, prox.Conjugate{Theta: op}} {
			v := s.point(op, n)
			if got := op.Value(v); !near(apply(op, v, 1e-30), v, 1e-8*size(v)) && !math.IsInf(got, 1) {
				s.Fatalf("%T at %v is %v, want +Inf", op, v, got)
			}
		}
	})
}

func TestProxInPlace(t *testing.T) {
	forAll(t, func(s source, op theta, n int) {
		user := opaque{op}
		for _, op := range []prox.Operator{
			op,
			prox.Conjugate{Theta: op},
			prox.Sum{Blocks: []prox.Block{{Size: n, Theta: user}}},
			prox.Scale{Theta: user, Factor: 2},
			prox.Translate{Theta: user, Shift: []float64{1}},
			prox.Linear{Theta: user, C: []float64{1}},
			prox.Conjugate{Theta: user},
			prox.Conjugate{Theta: prox.Conjugate{Theta: user}},
		} {
			v := s.vector(n)
			got := slices.Clone(v)
			want := apply(op, v, 0.7)
			if !slices.Equal(v, got) {
				s.Fatalf("%T wrote to its input", op)
			}
			if op.Prox(got, got, 0.7); !near(got, want, tol*size(want)) {
				s.Fatalf("%T in place gives %v, want %v", op, got, want)
			}
		}
	})
}

func TestFusedMatchesProx(t *testing.T) {
	fused := map[string]bool{"Zero": true, "L1": true, "Box": true, "NonNegative": true, "LInfBall": true, "Sum": true}
	for _, family := range everything() {
		if !fused[family.name] {
			continue
		}
		t.Run(family.name, rapid.MakeCheck(func(t *rapid.T) {
			s := source{t, 1}
			op, n := s.operator(family)
			x, f, step := s.vector(n), s.vector(n), s.step()
			got, want := repeat(n, math.NaN), apply(op, combine(1, x, -step, f), step)
			distance2, e := op.(prox.Fused).Predict(got, x, f, step), combine(1, x, -1, want)
			if !near(got, want, tol*step*size(f)) || !(math.Abs(distance2-floats.Dot(e, e)) <= tol*(1+distance2)) {
				t.Fatalf("Predict gives %v at distance² %v, want %v at %v", got, distance2, want, floats.Dot(e, e))
			}
			residual := floats.Distance(x, apply(op, combine(1, x, -1, f), 1), math.Inf(1))
			if got := op.(prox.Fused).Residual(x, f); !(math.Abs(got-residual) <= tol*size(x)) {
				t.Fatalf("Residual is %v, want %v", got, residual)
			}
		}))
	}
}

func TestNaNIsKept(t *testing.T) {
	forAll(t, func(s source, op theta, n int) {
		if n == 0 {
			return
		}
		v, i := s.vector(n), s.between(0, n-1)
		for _, op := range []theta{op, prox.Conjugate{Theta: op}} {
			v[i] = math.Inf(2*s.between(0, 1) - 1) // must neither hang nor panic
			op.Value(apply(op, v, 1))
			op.Value(v)

			v[i] = math.NaN()
			if u := apply(op, v, s.step()); !floats.HasNaN(u) {
				s.Fatalf("%T: prox(%v) = %v", op, v, u)
			}
			if got := op.Value(v); !math.IsNaN(got) {
				s.Fatalf("%T: θ(%v) = %v", op, v, got)
			}
		}
	})
}

// Whatever the sizes of the step, the data and the parameters, the prox is finite
// and in the domain, and Moreau's identity holds to the precision of its terms.
func TestExtremeScales(t *testing.T) {
	power := func(s source, limit int) float64 { return math.Pow(10, float64(limit*s.between(-10, 10)/10)) }
	for _, f := range catalogue {
		t.Run(f.name, rapid.MakeCheck(func(t *rapid.T) {
			s := source{t, 1}
			op, n := source{t, power(s, 50)}.operator(f)
			v, step := source{t, power(s, 150)}.vector(n), power(s, 100)
			if n > 0 && s.coin() {
				v[s.between(0, n-1)] = source{t, power(s, 150)}.number()
			}
			conjugate, scaled := prox.Conjugate{Theta: op}, combine(1/step, v, 0, v)
			u, g := apply(op, v, step), apply(conjugate, scaled, 1/step)
			largest := max(floats.Norm(v, 1), floats.Norm(u, 1))
			if got := combine(1, u, step, g); !finite(largest) || !near(got, v, tol*largest+1e-200) {
				t.Fatalf("step %v: %v and %v add up to %v, want %v", step, u, g, got, v)
			}
			for _, c := range []struct {
				op theta
				at []float64
			}{{op, u}, {conjugate, g}} {
				// Beyond this size a quadratic value may rightly overflow.
				if got := c.op.Value(c.at); !finite(got) && floats.Norm(c.at, 1) < 1e120 {
					t.Fatalf("step %v from %v: %T is %v at its prox %v", step, v, c.op, got, c.at)
				}
			}
		}))
	}
}

// A shift far larger than the set rounds its points; they still count as members.
func TestTranslatedProxIsInTheDomain(t *testing.T) {
	for _, f := range catalogue {
		if f.name == "LogBarrier" {
			continue // its domain is open, so rounding can reach the edge
		}
		t.Run(f.name, rapid.MakeCheck(func(t *rapid.T) {
			s := source{t, 1}
			op, n := s.operator(f)
			shift := source{t, 1e9}.vector(n)
			v := combine(1, shift, 1, s.vector(n))
			for _, op := range []theta{
				prox.Translate{Theta: op, Shift: shift},
				prox.Conjugate{Theta: prox.Linear{Theta: op, C: shift}},
			} {
				if got := op.Value(apply(op, v, 1)); !finite(got) {
					t.Fatalf("%#v is %v at the prox of %v", op, got, v)
				}
			}
		}))
	}
}

func TestConcurrentUse(t *testing.T) {
	forAll(t, func(s source, op theta, n int) {
		var wg sync.WaitGroup
		var got, want [2][]float64
		for k := range got {
			v := s.vector(n)
			want[k] = apply(op, v, 1)
			wg.Go(func() { got[k] = apply(op, v, 1) })
		}
		wg.Wait()
		for k := range got {
			if !near(got[k], want[k], tol*size(want[k])) {
				s.Fatalf("got %v, want %v", got[k], want[k])
			}
		}
	})
}
