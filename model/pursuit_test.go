package model_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/mgvi/mgvi/internal/base/vec"
	"github.com/mgvi/mgvi/linop"
	"github.com/mgvi/mgvi/model"
	"github.com/mgvi/mgvi/prox"
	"github.com/mgvi/mgvi/solver"
)

// checkDenoising uses weak duality, which makes Dual a proof of optimality.
func checkDenoising(t *testing.T, a *mat.Dense, b []float64, sigma float64, s model.Solution, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
	bound := (floats.Dot(b, s.Dual) - sigma*norm(s.Dual)) / max(1, maxAbs(times(a.T(), s.Dual)))
	if misfit := norm(minus(times(a, s.X), b)); misfit > sigma+1e-7*norm(b) || !near(s.Objective, sumAbs(s.X), 1e-12) || !near(bound, s.Objective, 1e-6) {
		t.Errorf("misfit %v for σ = %v, ‖x‖₁ = %v, objective %v, dual bound %v", misfit, sigma, sumAbs(s.X), s.Objective, bound)
	}
}

func TestDenoisingOnAwkwardData(t *testing.T) {
	test := func(t *testing.T, rng *rand.Rand) {
		m, n := oneOf(rng, 1, 6, 30, 60), oneOf(rng, 1, 10, 50, 150)
		a := awkward(rng, m, n)
		b, noise := times(a, sparseVector(rng, n, 1+rng.IntN(30))), normals(rng, m)
		sigma := oneOf(rng, 0, 0, 1e-4, 0.01, 0.3) * norm(b)
		floats.AddScaled(b, 0.9*sigma/norm(noise), noise)
		storage := oneOf(rng, storages...)
		d := model.Denoising{A: stored(a, storage), B: b, Sigma: sigma}
		if rng.IntN(4) == 0 {
			d.Start = normals(rng, n)
		}
		s, err := d.Solve(t.Context(), solver.Settings{})
		t.Logf("%d × %d %s, σ/‖b‖ = %.2g, %d iterations", m, n, storage, sigma/norm(b), s.Iterations)
		checkDenoising(t, a, b, sigma, s, err)
	}
	eachSeed(t, 80, test)
	t.Run("dependent support", func(t *testing.T) { test(t, newRand(1586)) })
}

func TestPursuitByEveryMethod(t *testing.T) {
	rng := newRand(1)
	a, x := gaussian(rng, 20, 30), sparseVector(rng, 30, 3)
	b := times(a, x)
	for _, m := range constrainedMethods {
		for _, unit := range []float64{1, 1e-8} {
			if _, published := m.(solver.Auto); unit != 1 && !published {
				continue
			}
			s, err := model.BasisPursuit{A: a, B: scaled(unit, b)}.Solve(t.Context(), with(m))
			if checkDenoising(t, a, scaled(unit, b), 0, s, err); !floats.EqualApprox(scaled(1/unit, s.X), x, 1e-6) {
				t.Errorf("%v did not recover x", m)
			}
		}
		s, err := model.Denoising{A: a, B: b, Sigma: 1}.Solve(t.Context(), with(m))
		checkDenoising(t, a, b, 1, s, err)
		for _, d := range []model.Denoising{{A: a, B: b, Sigma: norm(b), Start: x}, {A: a, B: make([]float64, 20), Start: x}} {
			if s, err := d.Solve(t.Context(), with(m)); err != nil || s.Iterations != 0 || maxAbs(s.X) != 0 {
				t.Errorf("%v, where zero is feasible: %+v, %v", m, s, err)
			}
		}
	}
}

func TestPursuitHeedsTinyRows(t *testing.T) {
	a := mat.NewDense(2, 3, []float64{1, 0.5, 0.2, 1e-12, -1e-12, 0})
	s, err := model.BasisPursuit{A: a, B: []float64{3, 0}}.Solve(t.Context(), solver.Settings{})
	if want := []float64{2, 2, 0}; err != nil || !floats.EqualApprox(s.X, want, 1e-6) {
		t.Errorf("got %v, %v; want %v", s.X, err, want)
	}
}

func TestSigmaBelowTheLeastSquaresResidual(t *testing.T) {
	eachSeed(t, 30, func(t *testing.T, rng *rand.Rand) {
		a, b := awkward(rng, 60, oneOf(rng, 1, 8, 40)), normals(rng, 60)
		var svd mat.SVD
		svd.Factorize(a, mat.SVDThin)
		least := norm(b)
		if rank := svd.Rank(1e-13); rank > 0 {
			var x mat.VecDense
			svd.SolveVecTo(&x, mat.NewVecDense(60, b), rank)
			least = norm(minus(times(a, x.RawVector().Data), b))
		}
		d := model.Denoising{A: stored(a, oneOf(rng, storages[:4]...)), B: b, Sigma: oneOf(rng, 0, 0.5, 0.999) * least}
		s, err := d.Solve(t.Context(), solver.Settings{})
		if s.Status != solver.Infeasible || floats.Dot(s.Dual, b) <= d.Sigma*norm(s.Dual) {
			t.Errorf("below: %v", err)
		}
		d.Sigma = 1.001 * least
		s, err = d.Solve(t.Context(), solver.Settings{})
		checkDenoising(t, a, b, d.Sigma, s, err)
	})
}

func checkDantzig(t *testing.T, a *mat.Dense, b []float64, delta float64, s model.Solution, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
	c := times(a.T(), b)
	bound := (floats.Dot(c, s.Dual) - delta*sumAbs(s.Dual)) / math.Max(1, maxAbs(times(a.T(), times(a, s.Dual))))
	if pull := maxAbs(minus(times(a.T(), times(a, s.X)), c)); pull > delta+1e-7*norm(c) || !near(s.Objective, sumAbs(s.X), 1e-12) || !near(bound, s.Objective, 1e-5) {
		t.Errorf("correlation %v for δ = %v, objective %v, dual bound %v", pull, delta, s.Objective, bound)
	}
}

func TestDantzigOnAwkwardData(t *testing.T) {
	eachSeed(t, 40, func(t *testing.T, rng *rand.Rand) {
		m, n := oneOf(rng, 1, 10, 40, 80), oneOf(rng, 1, 10, 50, 120)
		a := awkward(rng, m, n)
		b := minus(times(a, sparseVector(rng, n, 5)), scaled(0.1, normals(rng, m)))
		delta := oneOf(rng, 0.5, 0.1, 0.01) * maxAbs(times(a.T(), b))
		storage := oneOf(rng, storages...)
		s, err := model.Dantzig{A: stored(a, storage), B: b, Delta: delta}.Solve(t.Context(), solver.Settings{})
		t.Logf("%d × %d %s, %d iterations", m, n, storage, s.Iterations)
		checkDantzig(t, a, b, delta, s, err)
	})
}

func TestDantzigByEveryMethod(t *testing.T) {
	rng := newRand(2)
	a, b := gaussian(rng, 30, 6), normals(rng, 30)
	top := maxAbs(times(a.T(), b))
	for _, m := range constrainedMethods {
		for _, delta := range []float64{0, top / 3} {
			s, err := model.Dantzig{A: a, B: b, Delta: delta, Start: normals(rng, 6)}.Solve(t.Context(), with(m))
			checkDantzig(t, a, b, delta, s, err)
		}
		if s, err := (model.Dantzig{A: a, B: b, Delta: top}).Solve(t.Context(), with(m)); err != nil || s.Iterations != 0 || maxAbs(s.X) != 0 {
			t.Errorf("%v at the largest δ: %+v, %v", m, s, err)
		}
	}
}

func TestASolutionWithItsDualNeedsNoIteration(t *testing.T) {
	rng := newRand(3)
	a, b := gaussian(rng, 15, 30), normals(rng, 15)
	for k, solve := range []func(from model.Solution, s solver.Settings) (model.Solution, error){
		func(from model.Solution, s solver.Settings) (model.Solution, error) {
			return model.BasisPursuit{A: a, B: b, Start: from.X, DualStart: from.Dual}.Solve(t.Context(), s)
		},
		func(from model.Solution, s solver.Settings) (model.Solution, error) {
			return model.Denoising{A: a, B: b, Sigma: 1, Start: from.X, DualStart: from.Dual}.Solve(t.Context(), s)
		},
		func(from model.Solution, s solver.Settings) (model.Solution, error) {
			return model.Dantzig{A: a, B: b, Delta: 1, Start: from.X, DualStart: from.Dual}.Solve(t.Context(), s)
		},
	} {
		first := must(solve(model.Solution{}, solver.Settings{}))
		for _, m := range affineMethods {
			if s, err := solve(first, with(m)); err != nil || s.Iterations != 0 {
				t.Errorf("model %d, %v: %d iterations, %v", k, m, s.Iterations, err)
			}
		}
	}
}

func TestExactFitsThroughBlocks(t *testing.T) {
	eachSeed(t, 10, func(t *testing.T, rng *rand.Rand) {
		a, x := gaussian(rng, 12, 5), []float64{0.1, 0.2, 0, 0.3, 0.4}
		theta := oneOf[prox.Operator](rng, nil, prox.NonNegative{}, prox.Simplex{}, prox.L2Ball{Radius: 2})
		blocks := []model.Block{{A: a, Theta: theta}, {A: linop.Identity(12), Theta: prox.SquaredL2{Weight: 1}}}
		if s, err := (model.Blocks{Blocks: blocks, Equals: times(a, x)}).Solve(t.Context(), solver.Settings{}); err != nil || !floats.EqualApprox(s.X[:5], x, 1e-7) {
			t.Errorf("%T: %v, %v", theta, s.X, err)
		}
	})
}

func TestDenoisingSpendsFewProducts(t *testing.T) {
	rng := newRand(4)
	const m, n = 300, 900
	a := gaussian(rng, m, n)
	b, noise := times(a, sparseVector(rng, n, 20)), normals(rng, m)
	sigma := 0.01 * norm(b)
	b = minus(b, scaled(sigma/norm(noise), noise))
	op, products := must(linop.From(a)), 0
	counted := linop.FromFuncs(m, n,
		func(dst, x []float64) { products++; op.Apply(dst, x) },
		func(dst, y []float64) { products++; op.ApplyTrans(dst, y) })
	got := must(model.Denoising{A: counted, B: b, Sigma: sigma}.Solve(t.Context(), solver.Settings{}))
	want := must(model.Denoising{A: a, B: b, Sigma: sigma}.Solve(t.Context(), solver.Settings{}))
	if products > 120 || !near(sumAbs(got.X), sumAbs(want.X), 2e-8) {
		t.Errorf("‖x‖₁ is %v after %d products, want %v", sumAbs(got.X), products, sumAbs(want.X))
	}
}

// With little noise the misfit is a tiny share of each lasso's objective, and must
// still follow λ.
func TestDenoisingWithLittleNoiseSpendsFewProducts(t *testing.T) {
	if testing.Short() {
		t.Skip("it takes minutes under emulation")
	}
	const m, n = 4096, 8192 // too large to be fetched
	for _, c := range []struct{ nonZeros, most int }{{1200, 800}, {1500, 6000}} {
		rng := newRand(4)
		rows, work, products := rng.Perm(n)[:m], make([]float64, n), 0
		apply := func(dst, x []float64) {
			products++
			copy(work, x)
			vec.GatherTo(dst, walshTransform(work), rows)
		}
		a := linop.FromFuncs(m, n, apply, func(dst, y []float64) {
			products++
			vec.Scatter(dst, rows, y)
			walshTransform(dst)
		})
		b, noise := make([]float64, m), normals(rng, m)
		apply(b, sparseVector(rng, n, c.nonZeros))
		sigma := 1e-4 * norm(b)
		b = minus(b, scaled(sigma/norm(noise), noise))
		_, err := model.Denoising{A: a, B: b, Sigma: sigma}.Solve(t.Context(), solver.Settings{MaxIterations: c.most})
		if err != nil || products > c.most {
			t.Errorf("%d non-zeros took %d products, with the error %v", c.nonZeros, products, err)
		}
	}
}

func walshTransform(v []float64) []float64 {
	for half := 1; half < len(v); half *= 2 {
		for block := range slices.Chunk(v, 2*half) {
			for j, low := range block[:half] {
				block[j], block[half+j] = low+block[half+j], low-block[half+j]
			}
		}
	}
	return v
}
