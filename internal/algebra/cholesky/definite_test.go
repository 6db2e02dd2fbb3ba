package cholesky

import (
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/mgvi/mgvi/internal/base/vec"
)

func TestLeastEigenvalueIsABound(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 100 {
		rows, n := 1+rng.IntN(60), 1+rng.IntN(30)
		a := mat.NewDense(n, rows, nil)
		for i := range n {
			for k := range rows {
				a.Set(i, k, rng.NormFloat64())
			}
		}
		var g mat.SymDense
		g.SymOuterK(1, a)
		g.ScaleSym(1/mat.Max(&g), &g)
		var eigen mat.EigenSym
		eigen.Factorize(&g, false)
		least := eigen.Values(nil)[0]
		bound := LeastEigenvalue(vec.Block{Rows: n, Cols: n, Stride: n, Data: mat.DenseCopyOf(&g).RawMatrix().Data})
		if bound > max(least, 0) || rows < n && bound != 0 || rows >= 2*n && bound < least/10 {
			t.Errorf("%d × %d: the bound is %v, and the eigenvalue %v", rows, n, bound, least)
		}
	}
}
