package prox_test

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"runtime/debug"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/mgvi/mgvi/prox"
)

func gaussian(n int) vec { return repeat(n, rand.New(rand.NewPCG(1, uint64(n))).NormFloat64) }

// patterns are inputs on which simpler algorithms take quadratic time or drift.
func patterns(n int) map[string]vec {
	tabulate := func(f func(i int) float64) vec {
		i := -1
		return repeat(n, func() float64 { i++; return f(i) })
	}
	return map[string]vec{
		"random":     gaussian(n),
		"walk":       floats.CumSum(make(vec, n), gaussian(n)),
		"increasing": tabulate(func(i int) float64 { return float64(i) / float64(n) }),
		"decreasing": tabulate(func(i int) float64 { return 1 / math.Sqrt(float64(1+i)) }),
		"tied":       tabulate(func(i int) float64 { return 0.1 * float64(1+i%2) }),
		"spike":      tabulate(func(i int) float64 { return 0.1 + 0.9*float64(1/(1+i)) }),
	}
}

// Fenchel's equality at a point of the domain certifies the answer.
func TestLargeInputs(t *testing.T) {
	n := 40_000
	if testing.Short() {
		n = 2_500
	}
	for name, v := range patterns(n) {
		for _, op := range []theta{
			prox.Simplex{}, prox.Simplex{Total: 1000}, prox.L1Ball{Radius: 1}, prox.L1Ball{Radius: 100},
			prox.TotalVariation{Weight: 0.01}, prox.TotalVariation{Weight: 1}, prox.TotalVariation{Weight: 100},
			prox.HalfSpace{Normal: vec{1}, Offset: 1},
		} {
			checkCertificate(t, name, op, v)
		}
	}
	for name, v := range patterns(900) {
		for _, op := range []theta{
			prox.PSDCone{}, prox.Nuclear{Weight: 2, Rows: 30, Cols: 30},
			prox.Nuclear{Weight: 2, Rows: 100, Cols: 9}, prox.Nuclear{Weight: 2, Rows: 9, Cols: 100},
			mustAffine(t, mat.NewDense(10, 900, gaussian(9000)), gaussian(10)),
		} {
			checkCertificate(t, name, op, v)
		}
	}
}

// Entries spread over many orders of magnitude reach LAPACK's rescaling code.
func TestGradedMatrices(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s := source{t, 1}
		k := s.between(1, 7)
		v := repeat(k*k, func() float64 { return s.number() * math.Pow(10, float64(30*s.between(-5, 5))) })
		checkCertificate(t, "graded", prox.PSDCone{}, v)
		checkCertificate(t, "graded", prox.Nuclear{Weight: floats.Norm(v, 2) / 4, Rows: k, Cols: k}, v)
	})
}

func checkCertificate(t rapid.TB, name string, op theta, v vec) {
	conjugate := prox.Conjugate{Theta: op}
	u, g := apply(op, v, 1), apply(conjugate, v, 1)
	if !near(combine(1, u, 1, g), v, tol*size(v)) {
		t.Errorf("%T on %s input: the prox and the conjugate's do not add up to v", op, name)
	}
	if gap := op.Value(u) + conjugate.Value(g) - floats.Dot(u, g); !(math.Abs(gap) <= tol*size(u)*size(g)) {
		t.Errorf("%T on %s input: the gap is %v", op, name, gap)
	}
}

// samples returns one of every operator, for vectors of length k².
func samples(t testing.TB, k int) []theta {
	n, l1 := k*k, prox.L1{Weight: 0.5}
	groups := make([][]int, k)
	for i := range n {
		groups[i/k] = append(groups[i/k], i)
	}
	return []theta{
		prox.Zero{}, l1, prox.ElasticNet{L1: 1, L2: 1}, prox.L2Norm{Weight: 1}, prox.SquaredL2{Weight: 1},
		prox.GroupL2{Weight: 1, Groups: groups}, prox.SparseGroup{L1: 1, Weight: 1, Groups: groups},
		prox.LInfNorm{Weight: 1}, prox.Huber{Weight: 1, Delta: 1}, prox.Hinge{Weight: 1},
		prox.Quantile{Weight: 1, Tau: 0.3}, prox.LogBarrier{Weight: 1}, prox.TotalVariation{Weight: 1},
		prox.Nuclear{Weight: 1, Rows: k, Cols: k}, prox.Box{Lower: gaussian(n)}, prox.NonNegative{}, prox.Point{},
		prox.L1Ball{Radius: 1}, prox.L2Ball{Radius: 1}, prox.LInfBall{Radius: 1}, prox.Simplex{},
		prox.HalfSpace{Normal: gaussian(n)}, mustAffine(t, mat.NewDense(4, n, gaussian(4*n)), nil),
		prox.SecondOrderCone{}, prox.PSDCone{},
		prox.Sum{Blocks: []prox.Block{{Size: k, Theta: prox.Simplex{}}, {Size: n - k, Theta: l1}}},
		prox.Scale{Theta: l1, Factor: 2}, prox.Translate{Theta: l1, Shift: vec{1}},
		prox.Linear{Theta: l1, C: gaussian(n)}, prox.Conjugate{Theta: opaque{l1}},
	}
}

func TestNoAllocation(t *testing.T) {
	if info, ok := debug.ReadBuildInfo(); ok && slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"}) {
		t.Skip("under the race detector sync.Pool drops items on purpose")
	}
	orders := []int{12, 140} // below and above the size where gonum would block
	if testing.Short() {
		orders = orders[:1]
	}
	for _, k := range orders {
		v, dst := gaussian(k*k), make(vec, k*k)
		for _, op := range samples(t, k) {
			conjugate := prox.Conjugate{Theta: op}
			allocs := testing.AllocsPerRun(3, func() {
				op.Prox(dst, v, 1)
				conjugate.Prox(dst, dst, 1)
				if fused, ok := op.(prox.Fused); ok {
					fused.Predict(dst, v, v, 0.5)
					fused.Residual(dst, v)
				}
			})
			if allocs != 0 {
				t.Errorf("%T at length %d allocates %v times", op, k*k, allocs)
			}
		}
	}
}

func benchmark(op prox.Operator, v vec) func(*testing.B) {
	return func(b *testing.B) {
		dst := make(vec, len(v))
		for b.Loop() {
			op.Prox(dst, v, 1)
		}
		b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N)/float64(len(v)), "ns/entry")
	}
}

func BenchmarkProx(b *testing.B) {
	const k = 100
	for _, op := range samples(b, k) {
		b.Run(fmt.Sprintf("%T", op), benchmark(op, gaussian(k*k)))
	}
}

// BenchmarkLinearCost shows that the time for an entry does not grow with the
// length, whatever the pattern.
func BenchmarkLinearCost(b *testing.B) {
	for _, n := range []int{10_000, 1_000_000} {
		inputs := patterns(n)
		for _, op := range []theta{prox.Simplex{Total: float64(n) / 100}, prox.TotalVariation{Weight: 1}} {
			for _, name := range slices.Sorted(maps.Keys(inputs)) {
				b.Run(fmt.Sprintf("%T/%s/n=%d", op, name, n), benchmark(op, inputs[name]))
			}
		}
	}
}
