package linop

import (
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/mgvi/mgvi/internal/base/pool"
	"github.com/mgvi/mgvi/internal/base/vec"
	"github.com/mgvi/mgvi/kernels"
)

func TestColumnsInPlace(t *testing.T) {
	const rows, width = 37, 11
	rng := rand.New(rand.NewPCG(1, 2))
	draw := func(n int) []float64 {
		v := make([]float64, n)
		for i := range v {
			v[i] = rng.NormFloat64()
		}
		return v
	}
	lines := kernels.Matrix[float64]{Rows: width, Cols: rows, Stride: rows, Data: draw(rows * width)}
	byRows := kernels.Matrix[float64]{Rows: rows, Cols: width, Stride: width, Data: vec.Transpose(make([]float64, rows*width), lines.Data, width)}
	cols, x, b := []int{9, 2, 3, 7, 2}, []float64{1, 0, -2, 0.5, 3}, draw(rows)
	for _, threads := range []int{1, 3} {
		env := env{team: pool.New(threads), grain: 1}
		a, other := bind(&dense[float64]{lines: lines}, env), bind(&dense[float64]{byRows, true}, env)
		if other.SelectInPlace(cols) != nil {
			t.Error("columns of a matrix in row order were selected in place")
		}
		part := a.SelectInPlace(cols).(*binding)
		got, want := make([]float64, len(cols)+rows), make([]float64, len(cols)+rows)
		part.Normal(got[rows:], got[:rows], x, b)
		if a.Select(cols).Normal(want[rows:], want[:rows], x, b); !floats.EqualApprox(got, want, 1e-12) {
			t.Errorf("on %d threads the products are %v, want %v", threads, got, want)
		}
		for plan, named := range map[*binding][]int{part: {3, 0}, a: {7, 9}, other: {7, 9}} {
			packed := vec.NewBlock(2, 2)
			plan.RowPacker()(packed, []int{30, 4}, named, []float64{0, 1})
			if want := []float64{vec.Row(lines, 7)[30], vec.Row(lines, 7)[4], vec.Row(lines, 9)[30] - 1, vec.Row(lines, 9)[4] - 1}; !floats.Equal(packed.Data, want) {
				t.Errorf("packed %v, want %v", packed.Data, want)
			}
		}
	}
}
