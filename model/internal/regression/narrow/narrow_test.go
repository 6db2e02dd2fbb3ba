package narrow

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/mgvi/mgvi/internal/base/vec"
)

// draw returns lines, and the vectors that they stand for. Among them are zeros, a
// spike, and a constant, whose rounding errors all have one sign.
func draw(rng *rand.Rand, count, entries int, weighted bool) (*Lines, [][]float64) {
	var weights []float64
	for i := 0; weighted && i < entries; i++ {
		weights = append(weights, float64(rng.IntN(4)))
	}
	lines, exact := New(entries, weights), make([][]float64, count)
	lines.Grow(count)
	for k := range exact {
		size := math.Ldexp(1, rng.IntN(400)-200)
		v, shift := make([]float64, entries), size*float64(rng.IntN(1000))
		for i := range v {
			v[i] = shift + size*[]float64{rng.NormFloat64(), 0, float64(vec.OneIf(i == entries-1)), -1, rng.ExpFloat64()}[k%5]
			exact[k] = append(exact[k], (v[i]-shift)*vec.At(weights, i, 1))
		}
		lines.Set(k, v, shift, floats.Norm(exact[k], 2))
	}
	return lines, exact
}

func TestProductsAreWithinTheError(t *testing.T) {
	const count = 39
	rng := rand.New(rand.NewPCG(1, 2))
	for _, entries := range append(vec.Sequence(Shortest, 70), 500, 4*slab+1, 1<<14+5, 1<<14+run) {
		lines, exact := draw(rng, count, entries, entries%2 == 1)
		check := func(kernel string, i, j int, got float64) {
			t.Helper()
			want, size := floats.Dot(exact[i], exact[j]), floats.Norm(exact[i], 2)*floats.Norm(exact[j], 2)
			if !(math.Abs(got-want) <= lines.Error()*size) || lines.Error() > 4e-5*math.Sqrt(float64(entries)) {
				t.Fatalf("%s, %d entries: lines %d and %d give %g, want %g within %g", kernel, entries, i, j, got, want, lines.Error()*size)
			}
		}
		first, from := rng.IntN(count), rng.IntN(count)
		products, list, g := vec.Fill(make([]float64, count-first), 7), rng.Perm(count), vec.NewBlock(count, count)
		for k := range 5 {
			lines.MulVec(products, first, lines, k)
			for i, got := range products {
				check("MulVec", first+i, k, got)
			}
		}
		lines.Gram(g, from, list)
		for i := from; i < count; i++ {
			for j, got := range vec.Row(g, i)[:i+1] {
				check("Gram", list[i], list[j], got)
			}
		}
		lines.Release()
	}
}

func BenchmarkLines(b *testing.B) {
	const count, entries = 5000, 500
	lines, exact := draw(rand.New(rand.NewPCG(1, 2)), count, entries, false)
	b.Run("Set", func(b *testing.B) {
		for norm := floats.Norm(exact[0], 2); b.Loop(); {
			lines.Set(0, exact[0], 0, norm)
		}
	})
	b.Run("MulVec", func(b *testing.B) {
		for products := make([]float64, count); b.Loop(); {
			lines.MulVec(products, 0, lines, 0)
		}
	})
	b.Run("Gram", func(b *testing.B) {
		for g, list := vec.NewBlock(500, 500), vec.Sequence(0, 500); b.Loop(); {
			clear(g.Data)
			lines.Gram(g, 0, list)
		}
	})
}
