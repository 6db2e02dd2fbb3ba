package model_test

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/mgvi/mgvi/linop"
	"github.com/mgvi/mgvi/solver"
)

var rounds = flag.Int("rounds", 1, "multiplies the number of random problems")

// eachSeed runs a test on count seeded random problems, or fewer if short.
func eachSeed(t *testing.T, count int, test func(t *testing.T, rng *rand.Rand)) {
	if testing.Short() {
		count = max(count/10, 2)
	}
	for seed := range count * *rounds {
		t.Run(fmt.Sprint(seed), func(t *testing.T) { test(t, newRand(seed)) })
	}
}

func newRand(seed int) *rand.Rand { return rand.New(rand.NewPCG(uint64(seed), 77)) }

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func oneOf[T any](rng *rand.Rand, choices ...T) T { return choices[rng.IntN(len(choices))] }

func normals(rng *rand.Rand, n int) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = rng.NormFloat64()
	}
	return v
}

func gaussian(rng *rand.Rand, m, n int) *mat.Dense { return mat.NewDense(m, n, normals(rng, m*n)) }

// sparseVector has k normal entries.
func sparseVector(rng *rand.Rand, n, k int) []float64 {
	x := make([]float64, n)
	for _, j := range rng.Perm(n)[:min(k, n)] {
		x[j] = rng.NormFloat64()
	}
	return x
}

// awkward returns a matrix that may have correlated, unscaled, offset, sparse,
// zero, constant and duplicate columns.
func awkward(rng *rand.Rand, m, n int) *mat.Dense {
	a := gaussian(rng, m, n)
	rho, decades := oneOf(rng, 0, 0, 0.6, 0.99), oneOf(rng, 0.0, 0, 2, 5)
	offset, density := oneOf(rng, 0.0, 0, 1, 30), oneOf(rng, 1, 1, 0.15)
	for j := 1; j < n; j++ {
		a.SetCol(j, floats.AddScaledTo(make([]float64, m), scaled(math.Sqrt(1-rho*rho), column(a, j)), rho, column(a, j-1)))
	}
	special := rng.IntN(3) == 0
	for j := range n {
		c, scale := column(a, j), math.Pow(10, decades*(rng.Float64()-0.5))
		for i := range c {
			if c[i] = scale * (c[i] + offset); rng.Float64() > density {
				c[i] = 0
			}
		}
		switch kind := rng.IntN(12); {
		case special && kind == 0:
			clear(c)
		case special && kind == 1:
			c = slices.Repeat([]float64{0.1}, m)
		case special && kind == 2:
			c = column(a, rng.IntN(j+1))
		}
		a.SetCol(j, c)
	}
	return a
}

func column(a mat.Matrix, j int) []float64 { return mat.Col(nil, j, a) }

func scaled(factor float64, v []float64) []float64 {
	return floats.ScaleTo(make([]float64, len(v)), factor, v)
}

func times(a mat.Matrix, x []float64) []float64 {
	var y mat.VecDense
	y.MulVec(a, mat.NewVecDense(len(x), x))
	return y.RawVector().Data
}

func minus(x, y []float64) []float64 { return floats.SubTo(make([]float64, len(x)), x, y) }
func norm(v []float64) float64       { return floats.Norm(v, 2) }
func maxAbs(v []float64) float64     { return floats.Norm(v, math.Inf(1)) }
func sumAbs(v []float64) float64     { return floats.Norm(v, 1) }

func near(got, want, tolerance float64) bool {
	return math.Abs(got-want) <= tolerance*math.Abs(want)
}

var storages = []string{"rows", "columns", "csr", "csc", "free"}

// stored returns a in one of the storages.
func stored(a *mat.Dense, storage string) linop.Matrix {
	m, n := a.Dims()
	switch storage {
	case "columns":
		return mat.DenseCopyOf(a.T()).T()
	case "csr":
		start, index, values := compress(a)
		return must(linop.NewCSR(m, n, start, index, values))
	case "csc":
		start, index, values := compress(a.T())
		return must(linop.NewCSC(m, n, start, index, values))
	case "free":
		op := must(linop.From(a))
		return linop.FromFuncs(m, n, op.Apply, op.ApplyTrans)
	}
	return a
}

func compress(a mat.Matrix) (start, index []int, values []float64) {
	m, n := a.Dims()
	start = []int{0}
	for i := range m {
		for j := range n {
			if v := a.At(i, j); v != 0 {
				index, values = append(index, j), append(values, v)
			}
		}
		start = append(start, len(index))
	}
	return start, index, values
}

func with(m solver.Method) solver.Settings { return solver.Settings{Method: m} }

var (
	affineMethods = []solver.Method{solver.Auto{}, solver.GEM{}, solver.PGAB1{}, solver.PGAA1{}}
	lassoMethods  = append(affineMethods[:4:4], solver.PGAA2{}, solver.PGAB2{}, solver.ISTA{})
)
