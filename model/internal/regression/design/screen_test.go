package design

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/mgvi/mgvi/internal/algebra/matrix"
	"github.com/mgvi/mgvi/internal/base/ranks"
	"github.com/mgvi/mgvi/internal/base/vec"
	"github.com/mgvi/mgvi/kernels"
	"github.com/mgvi/mgvi/linop"
)

func normals(rng *rand.Rand, n int) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = rng.NormFloat64()
	}
	return v
}

// eachDesign draws columns of very different sizes and means, one of them constant,
// in both orders, with and without an intercept and weights.
func eachDesign(t *testing.T, test func(rng *rand.Rand, d *Design)) {
	const rows, cols = 1201, 500
	for variant := range 12 {
		rng, order := rand.New(rand.NewPCG(1, uint64(variant))), linop.Order(variant%2)
		values := normals(rng, rows*cols)
		for j := range cols {
			column, size := values[j*rows:][:rows], math.Ldexp(1, rng.IntN(80)-40)
			for i, v := range column {
				column[i] = size * (v*float64(min(j, 1)) + []float64{0, 20, 1000}[variant/4])
			}
		}
		if order == linop.RowMajor {
			values = vec.Transpose(make([]float64, len(values)), values, cols)
		}
		o := Options{Intercept: variant >= 4}
		for i := 0; i < rows && variant%4 >= 2; i++ {
			o.Weights = append(o.Weights, float64(rng.IntN(3)))
		}
		dense, _ := linop.NewDense(rows, cols, order, 0, values)
		a, _ := matrix.Open(t.Context(), dense, ranks.Group{})
		d, err := New(a, normals(rng, rows), o)
		if err != nil {
			t.Fatal(err)
		}
		test(rng, d)
	}
}

func TestScreenBoundsAreSafeAndClose(t *testing.T) {
	eachDesign(t, func(rng *rand.Rand, d *Design) {
		m := Map{Design: d, Outputs: 2}
		nonNegative, pull := rng.IntN(2) == 0, math.Abs
		if nonNegative {
			pull = func(g float64) float64 { return -g }
		}
		s, theta, truth := NewScreen(t.Context(), m, NewStock(d), nonNegative), normals(rng, 2*d.Rows), make([]float64, m.Len())
		defer s.Release()
		check := func(after string) {
			m.Correlate(truth, theta)
			for e, want := range truth {
				norm := math.Sqrt(d.Norm2[e%d.Cols])
				slack, rounding := 2*s.Slack*norm*float64(vec.OneIf(!s.Exact(e%d.Cols))), 1e-11*norm
				if got := s.G[e]; !(pull(got) >= pull(want)-rounding && math.Abs(got-want) <= slack+rounding) {
					t.Fatalf("after %s, entry %d is %g; the truth is %g, and the slack %g", after, e, got, want, slack)
				}
			}
		}
		if s.Estimate(theta, 1e-9) || s.Estimate(make([]float64, len(theta)), 1) || !s.Estimate(theta, 1) {
			t.Fatal("Estimate does not keep to its limits")
		}
		check("Estimate")
		for range 5 { // the stock overflows
			if _, ok := s.Sharpen(rng.Perm(d.Cols)[:150]); !ok {
				t.Fatal("Sharpen refuses")
			}
			check("Sharpen")
			column := make([]float64, d.Cols)
			column[1+rng.IntN(d.Cols-1)] = 1
			along := make([]float64, d.Rows)
			d.Apply(along, column) // the worst way to move, for that column
			kernels.Update(theta[:d.Rows], theta[:d.Rows], 0.1/vec.Norm(along), along)
			s.Follow(theta)
			check("Follow")
		}
	})
}

func TestRoughGramFollowsItsMembers(t *testing.T) {
	eachDesign(t, func(rng *rand.Rand, d *Design) {
		rough, exact := NewRough(NewStock(d)), NewGram(d, nil)
		defer rough.Release()
		var members []int
		for outside := rng.Perm(d.Cols); len(outside) >= 100; outside = outside[100:] {
			kept := members[:0]
			for _, j := range members {
				if rng.IntN(4) == 0 {
					kept = append(kept, j)
				}
			}
			members = append(kept, outside[:100]...)
			rough.Set(members)
			exact.Set(members)
			for i, row := range members {
				for k, col := range members {
					got, want := vec.Row(rough.G, i)[k], vec.Row(exact.G, i)[k]
					if !(math.Abs(got-want) <= 1e-3*math.Sqrt(d.Norm2[row]*d.Norm2[col])) && d.Norm2[row]*d.Norm2[col] > 0 {
						t.Fatalf("columns %d and %d give %g, want %g", row, col, got, want)
					}
				}
			}
		}
	})
}
