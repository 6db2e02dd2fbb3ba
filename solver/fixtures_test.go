package solver_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/mgvi/mgvi/prox"
	"github.com/mgvi/mgvi/solver"
)

// planted is an affine problem with θ = ‖x‖₁ that is built around its solution.
type planted struct {
	m               *mat.Dense
	q, solution, x0 []float64
}

// plant mixes a positive definite and a skew matrix in the given amounts.
func plant(seed uint64, n int, symmetric, skew float64) planted {
	rng := rand.New(rand.NewPCG(seed, 1))
	b := mat.NewDense(2*n, n, normals(rng, 2*n*n))
	var gram mat.Dense
	gram.Mul(b.T(), b)
	p := planted{m: mat.NewDense(n, n, nil), q: make([]float64, n), solution: normals(rng, n), x0: normals(rng, n)}
	p.m.Apply(func(i, j int, _ float64) float64 {
		return symmetric*gram.At(min(i, j), max(i, j))/float64(n) + skew*(b.At(i, j)-b.At(j, i))
	}, p.m)
	subgradient := make([]float64, n)
	for j, v := range p.solution {
		if subgradient[j] = math.Copysign(1, v); j%2 == 0 {
			p.solution[j], subgradient[j] = 0, 1.8*rng.Float64()-0.9
		}
	}
	p.q = minus(p.q, 1, minus(times(p.m, p.solution), -1, subgradient))
	return p
}

func (p planted) f(x []float64) []float64 { return minus(times(p.m, x), -1, p.q) }

func (p planted) problem(t testing.TB) solver.Problem {
	t.Helper()
	f, err := solver.NewAffine(p.m, p.q)
	if err != nil {
		t.Fatal(err)
	}
	return solver.Problem{F: f, Theta: prox.L1{Weight: 1}}
}

func normals(rng *rand.Rand, n int) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = rng.NormFloat64()
	}
	return v
}

func times(m mat.Matrix, x []float64) []float64 {
	var y mat.VecDense
	y.MulVec(m, mat.NewVecDense(len(x), x))
	return y.RawVector().Data
}

// minus returns x − step·d.
func minus(x []float64, step float64, d []float64) []float64 {
	return floats.AddScaledTo(make([]float64, len(x)), x, -step, d)
}

func shrink(v []float64, by float64) []float64 {
	out := slices.Clone(v)
	for j, vj := range v {
		out[j] = math.Copysign(max(math.Abs(vj)-by, 0), vj)
	}
	return out
}

func norm(v []float64) float64 { return floats.Norm(v, 2) }

var (
	generalMethods = []solver.Method{solver.Auto{}, solver.GEM{}, solver.PGAB1{}}
	affineMethods  = append(generalMethods[:3:3], solver.PGAA1{})
	allMethods     = append(affineMethods[:4:4], solver.PGAA2{}, solver.PGAB2{}, solver.ISTA{})
)
