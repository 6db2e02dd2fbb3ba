package prox_test

import (
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/mgvi/mgvi/prox"
)

func TestValidateNamesTheFault(t *testing.T) {
	const n = 3
	nan, inf := math.NaN(), math.Inf(1)
	for _, c := range []struct {
		op   prox.Operator
		want string
	}{
		{nil, "nil"},
		{(*prox.L1)(nil), "nil"},
		{prox.L1{Weight: -1}, "prox.L1: Weight is -1"},
		{prox.L1{Weight: inf}, "Weight is +Inf"},
		{prox.L1{Weights: vec{1, nan, 1}}, "Weights[1] is NaN"},
		{prox.L1{Weights: vec{1}}, "length of Weights is 1, want 3"},
		{prox.L1{Weights: vec{}}, "length of Weights is 0"},
		{prox.L1{Weight: 1, Weights: vec{1, 1, 1}}, "both"},
		{prox.ElasticNet{L1: -1}, "L1 is -1"},
		{prox.ElasticNet{L2: nan}, "L2 is NaN"},
		{prox.L2Norm{Weight: -1}, "Weight"},
		{prox.SquaredL2{Weight: -1}, "Weight"},
		{prox.GroupL2{Groups: [][]int{{0, 3}}}, "Groups[0][1] is 3"},
		{prox.GroupL2{Groups: [][]int{{-1}}}, "Groups[0][0] is -1"},
		{prox.GroupL2{Groups: [][]int{{0, 1}, {1}}}, "Groups[1][0] is 1, which is already in Groups[0]"},
		{prox.GroupL2{Groups: [][]int{{0}}, Weights: vec{1, 1}}, "length of Weights is 2, want 1"},
		{prox.SparseGroup{L1: -1}, "L1 is -1"},
		{prox.SparseGroup{Groups: [][]int{{0, 0}}}, "already"},
		{prox.LInfNorm{Weight: -1}, "Weight"},
		{prox.Huber{Weight: 1}, "Delta is 0"},
		{prox.Hinge{Weight: -1}, "Weight"},
		{prox.Quantile{Weight: 1, Tau: 1.5}, "Tau is 1.5"},
		{prox.Quantile{Weight: 1, Tau: nan}, "Tau is NaN"},
		{prox.LogBarrier{Weight: -1}, "Weight"},
		{prox.TotalVariation{Weight: -1}, "Weight"},
		{prox.Nuclear{Rows: 2, Cols: 2}, "2 × 2"},
		{prox.Nuclear{Rows: -1, Cols: -3}, "-1 × -3"},
		{prox.Box{Lower: vec{0, 0}}, "length of Lower is 2"},
		{prox.Box{Lower: vec{0}, Upper: vec{1, -1, 1}}, "Lower[0] = 0 and Upper[1] = -1"},
		{prox.Box{Lower: vec{inf}}, "Lower[0] = +Inf"},
		{prox.Box{Upper: vec{-inf}}, "Upper[0] = -Inf"},
		{prox.Box{Upper: vec{0, 0, nan}}, "Upper[2] = NaN"},
		{prox.Point{At: vec{inf}}, "At[0] is +Inf"},
		{prox.L1Ball{Radius: -1}, "Radius"},
		{prox.L2Ball{Radius: nan}, "Radius"},
		{prox.LInfBall{Radius: -1}, "Radius"},
		{prox.Simplex{Total: -1}, "Total"},
		{prox.HalfSpace{}, "Normal is zero"},
		{prox.HalfSpace{Normal: vec{1}, Offset: nan}, "Offset is NaN"},
		{prox.Affine{}, "NewAffine"},
		{mustAffine(t, mat.NewDense(1, 2, vec{1, 1}), nil), "2 columns, want 3"},
		{prox.PSDCone{}, "square"},
		{prox.Sum{}, "add up to 0, want 3"},
		{prox.Sum{Blocks: []prox.Block{{Size: 4, Theta: prox.Zero{}}}}, "Blocks[0].Size is 4"},
		{prox.Sum{Blocks: []prox.Block{{Size: -1, Theta: prox.Zero{}}}}, "Blocks[0].Size is -1"},
		{prox.Sum{Blocks: []prox.Block{{Size: 1, Theta: prox.Zero{}}, {Size: 2}}}, "Blocks[1].Theta"},
		{prox.Sum{Blocks: []prox.Block{{Theta: prox.Simplex{}}}}, "empty"},
		{prox.Scale{Theta: prox.Zero{}}, "Factor is 0"},
		{prox.Scale{Factor: 1}, "nil"},
		{prox.Translate{Theta: prox.Zero{}, Shift: vec{1, 2}}, "length of Shift"},
		{prox.Linear{Theta: prox.Zero{}, C: vec{0, 0, nan}}, "C[2] is NaN"},
		{prox.Conjugate{Theta: prox.L1{Weight: -1}}, "prox.Conjugate: in Theta: prox.L1: Weight"},
	} {
		if err := prox.Validate(c.op, n); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%#v: got error %v, want one with %q", c.op, err, c.want)
		}
	}
	if err := prox.Validate(opaque{}, n); err != nil {
		t.Errorf("an operator without Validate: %v", err)
	}
}

func TestNewAffineRefuses(t *testing.T) {
	for _, c := range []struct {
		a    mat.Matrix
		b    vec
		want string
	}{
		{nil, nil, "nil"},
		{&mat.Dense{}, nil, "0 × 0"},
		{mat.NewDense(1, 2, vec{1, 1}), vec{1, 2}, "length of b"},
		{mat.NewDense(1, 2, vec{1, math.NaN()}), nil, "A[0][1] is NaN"},
		{mat.NewDense(1, 2, vec{1, 1}), vec{math.Inf(1)}, "b[0] is +Inf"},
		{mat.NewDense(1, 2, nil), vec{1}, "inconsistent"},
		{mat.NewDense(2, 2, vec{1, 1, 1, 1}), vec{1, 2}, "inconsistent"},
		{mat.NewDense(2, 2, vec{1, 1, 1, 1}), vec{1e-100, 1.000001e-100}, "inconsistent"},
	} {
		if _, err := prox.NewAffine(c.a, c.b); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%v, %v: got error %v, want one with %q", c.a, c.b, err, c.want)
		}
	}
}
