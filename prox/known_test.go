package prox_test

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/mgvi/mgvi/prox"
)

type vec = []float64

func mustAffine(t testing.TB, a mat.Matrix, b vec) prox.Affine {
	t.Helper()
	set, err := prox.NewAffine(a, b)
	if err != nil {
		t.Fatal(err)
	}
	return set
}

// The properties tie each Prox to its Value; these cases, worked on paper, tie
// both to the documented formula. The step is 2 throughout.
func TestKnownAnswers(t *testing.T) {
	inf, pair := math.Inf(1), [][]int{{2, 0}}
	for _, c := range []struct {
		op      theta
		v, want vec
		value   float64 // at v
	}{
		{prox.Zero{}, vec{1, -2}, vec{1, -2}, 0},
		{prox.L1{Weight: 1}, vec{3, -1, -5}, vec{1, 0, -3}, 9},
		{prox.L1{Weights: vec{0, 2}}, vec{3, -5}, vec{3, -1}, 10},
		{prox.L1{Weight: 1, NonNegative: true}, vec{3, -5}, vec{1, 0}, inf},
		{prox.ElasticNet{L1: 1, L2: 0.5}, vec{4, -1}, vec{1, 0}, 9.25},
		{prox.L2Norm{Weight: 1.25}, vec{3, 4}, vec{1.5, 2}, 6.25},
		{prox.SquaredL2{Weight: 1}, vec{3, -6}, vec{1, -2}, 22.5},
		{prox.GroupL2{Weight: 1.25, Groups: pair}, vec{3, 7, 4}, vec{1.5, 7, 2}, 6.25},
		{prox.SparseGroup{L1: 1, Weights: vec{1.25}, Groups: pair}, vec{5, 7, 6}, vec{1.5, 5, 2}, 18 + 1.25*math.Sqrt(61)},
		{prox.LInfNorm{Weight: 2}, vec{5, -3, 1}, vec{2, -2, 1}, 10},
		{prox.Huber{Weight: 0.5, Delta: 2}, vec{1, 3, -7}, vec{0.5, 1.5, -5}, 8.25},
		{prox.Hinge{Weight: 0.5}, vec{-2, 0.5, 3}, vec{-1, 1, 3}, 1.75},
		{prox.Quantile{Weight: 2, Tau: 0.25}, vec{4, -4, -2}, vec{3, -1, 0}, 11},
		{prox.LogBarrier{Weight: 3}, vec{1, 5}, vec{3, 6}, -3 * math.Log(5)},
		{prox.TotalVariation{Weight: 0.5}, vec{0, 1, 5, 4}, vec{1, 1, 4, 4}, 3},
		{prox.Nuclear{Weight: 1, Rows: 2, Cols: 3}, vec{0, 3, 4, 1, 0, 0}, vec{0, 1.8, 2.4, 0, 0, 0}, 6},
		{prox.Box{Lower: vec{0}, Upper: vec{1, inf, 2}}, vec{3, 3, -3}, vec{1, 3, 0}, inf},
		{prox.NonNegative{}, vec{1, -1}, vec{1, 0}, inf},
		{prox.Point{At: vec{2}}, vec{1, 2}, vec{2, 2}, inf},
		{prox.L1Ball{Radius: 4}, vec{5, -3, 1}, vec{3, -1, 0}, inf},
		{prox.L2Ball{Radius: 2.5}, vec{3, 4}, vec{1.5, 2}, inf},
		{prox.LInfBall{Radius: 2}, vec{1, -3}, vec{1, -2}, inf},
		{prox.Simplex{}, vec{1, 0.5, -1}, vec{0.75, 0.25, 0}, inf},
		{prox.HalfSpace{Normal: vec{3, 4}, Offset: 25}, vec{6, 8}, vec{3, 4}, inf},
		{mustAffine(t, mat.NewDense(2, 2, vec{1, 1, 2, 2}), vec{2, 4}), vec{3, 1}, vec{2, 0}, inf},
		{mustAffine(t, mat.NewDense(2, 2, vec{1e-150, 0, 0, 1e150}), vec{1e-150, 2e150}), vec{0, 0}, vec{1, 2}, inf},
		{prox.SecondOrderCone{}, vec{0, 3, 4}, vec{2.5, 1.5, 2}, inf},
		{prox.PSDCone{}, vec{1, 4, 2, 1}, vec{2, 2, 2, 2}, inf},
		{prox.Sum{Blocks: []prox.Block{{Size: 1, Theta: prox.L1{Weight: 1}}, {Size: 2, Theta: prox.NonNegative{}}}}, vec{-3, 1, 2}, vec{-1, 1, 2}, 3},
		{prox.Scale{Theta: prox.L1{Weight: 1}, Factor: 2}, vec{5}, vec{1}, 10},
		{prox.Translate{Theta: prox.L1{Weight: 1}, Shift: vec{1}}, vec{2, 6}, vec{1, 4}, 6},
		{prox.Linear{Theta: prox.NonNegative{}, C: vec{1, -1}}, vec{1, 3}, vec{0, 5}, -2},
		{prox.Conjugate{Theta: prox.Box{Lower: vec{-1}, Upper: vec{2}}}, vec{5, -3}, vec{1, -1}, 13},
	} {
		t.Run(fmt.Sprintf("%T", c.op), func(t *testing.T) {
			if got := apply(c.op, c.v, 2); !near(got, c.want, 1e-14) {
				t.Errorf("prox = %v, want %v", got, c.want)
			}
			if got := c.op.Value(c.v); got != c.value && !(math.Abs(got-c.value) <= 1e-14) {
				t.Errorf("value = %v, want %v", got, c.value)
			}
		})
	}
}

// Every entry must be right to its own precision, however large the others.
func TestNoCancellation(t *testing.T) {
	for _, c := range []struct {
		op      theta
		step    float64
		v, want vec
	}{
		{prox.Simplex{}, 1, vec{1e150, 1e150, -1e150}, vec{0.5, 0.5, 0}},
		{prox.Simplex{Total: 1e-150}, 1, vec{1, 1e150}, vec{0, 1e-150}},
		{prox.L1Ball{Radius: 1}, 1, vec{1e150, -1e150, 1}, vec{0.5, -0.5, 0}},
		{prox.L2Ball{Radius: 5}, 1, vec{3e200, 4e200}, vec{3, 4}},
		{prox.L2Norm{Weight: 2.5e-100}, 1e-100, vec{3e-200, 4e-200}, vec{1.5e-200, 2e-200}},
		{prox.GroupL2{Weight: 2.5e100, Groups: [][]int{{0, 1}}}, 1e100, vec{3e200, 4e200}, vec{1.5e200, 2e200}},
		{prox.LogBarrier{Weight: 1}, 1e-100, vec{-1e150, 1e200}, vec{1e-250, 1e200}},
		{prox.Hinge{Weight: 1}, 1e100, vec{-5}, vec{1}},
		{prox.Huber{Weight: 1, Delta: 1}, 1e100, vec{3}, vec{3e-100}},
		{prox.TotalVariation{Weight: 1}, 1e100, vec{1, 2, 6}, vec{3, 3, 3}},
		{prox.TotalVariation{Weight: 1}, 1, vec{1e150, 1, 2, 7}, vec{1e150, 2.5, 2.5, 6}},
		{prox.PSDCone{}, 1, vec{1e150, 0, 0, -1}, vec{1e150, 0, 0, 0}},
		{prox.HalfSpace{Normal: vec{3}, Offset: 3}, 1, vec{1e150}, vec{1}},
		{prox.Translate{Theta: prox.NonNegative{}, Shift: vec{-1e150}}, 1, vec{1}, vec{1}},
		{prox.Conjugate{Theta: prox.L1{Weight: 1}}, 1e-100, vec{1e150, -1e-150}, vec{1, -1e-150}},
		{prox.Conjugate{Theta: prox.L2Norm{Weight: 5}}, 1e100, vec{3e150, 4e150}, vec{3, 4}},
		{prox.Conjugate{Theta: prox.TotalVariation{Weight: 1}}, 1, vec{1e150, -1e150}, vec{1, -1}},
	} {
		got := apply(c.op, c.v, c.step)
		for i, want := range c.want {
			if !(math.Abs(got[i]-want) <= 1e-14*math.Abs(want)) {
				t.Errorf("%#v: prox(%v) = %v, want %v", c.op, c.v, got, c.want)
				break
			}
		}
	}
}

// A tiny block ahead of an ordinary one makes gonum's own Dsyev go wrong.
func TestPSDConeWithATinyBlock(t *testing.T) {
	const e = 1e-140
	v := vec{e, e, 0, 0, e, -e, 0, 0, 0, 0, 1, 3, 0, 0, 3, 1}
	want := vec{0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 2, 2, 0, 0, 2, 2}
	if got := apply(prox.PSDCone{}, v, 1); !near(got, want, 1e-14) {
		t.Errorf("prox = %v, want %v", got, want)
	}
	if got := (prox.PSDCone{}).Value(v); !math.IsInf(got, 1) {
		t.Errorf("value = %v, want +Inf", got)
	}
}

func TestValueOfUnknownIsNaN(t *testing.T) {
	user := opaque{prox.Zero{}}
	for _, op := range []theta{
		prox.Sum{Blocks: []prox.Block{{Size: 1, Theta: user}}},
		prox.Scale{Theta: user, Factor: 1},
		prox.Translate{Theta: user},
		prox.Linear{Theta: user},
		prox.Conjugate{Theta: user},
	} {
		if got := op.Value(vec{1}); !math.IsNaN(got) {
			t.Errorf("%T: value = %v, want NaN", op, got)
		}
	}
}
