package model_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/mat"

	"github.com/mgvi/mgvi/linop"
	"github.com/mgvi/mgvi/model"
	"github.com/mgvi/mgvi/prox"
	"github.com/mgvi/mgvi/solver"
)

func ExampleLasso() {
	a := mat.NewDense(3, 2, []float64{1, 0, 0, 1, 1, 1})
	fit, err := model.Lasso{A: a, B: []float64{3, 0, 3}, Lambda: 1}.Solve(context.Background(), solver.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v: x = %.3f, objective %.3f\n", fit.Status, fit.X, fit.Objective)
	// Output:
	// converged: x = [2.500 0.000], objective 2.750
}

// Four spikes in a signal of 1,024 samples are recovered from 40 of its
// Fourier coefficients. The matrix is never formed.
func Example_compressedSensing() {
	const n, measured = 1024, 40
	frequencies := rand.New(rand.NewPCG(1, 2)).Perm(n/2 - 1)[:measured]
	fft, spectrum := fourier.NewFFT(n), make([]complex128, n/2+1)
	a := linop.FromFuncs(2*measured, n,
		func(dst, x []float64) {
			fft.Coefficients(spectrum, x)
			for k, f := range frequencies {
				dst[2*k], dst[2*k+1] = real(spectrum[f+1]), imag(spectrum[f+1])
			}
		},
		func(dst, y []float64) {
			clear(spectrum)
			for k, f := range frequencies {
				spectrum[f+1] = complex(y[2*k], y[2*k+1]) / 2 // Sequence adds the mirror image
			}
			fft.Sequence(dst, spectrum)
		})
	if err := linop.CheckAdjoint(a); err != nil {
		log.Fatal(err)
	}

	signal, b := make([]float64, n), make([]float64, 2*measured)
	signal[17], signal[300], signal[301], signal[900] = 2, -1, 0.5, 3
	a.Apply(b, signal)
	solution, err := model.BasisPursuit{A: a, B: b}.Solve(context.Background(), solver.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	for j, v := range solution.X {
		if math.Abs(v) > 1e-6 {
			fmt.Printf("x[%d] = %.4f\n", j, v)
		}
	}
	// Output:
	// x[17] = 2.0000
	// x[300] = -1.0000
	// x[301] = 0.5000
	// x[900] = 3.0000
}

// A signal is split into three blocks: a level with few jumps, rare spikes,
// and noise of at most 0.1.
func ExampleBlocks() {
	signal := []float64{1.1, 0.9, 7, 0.9, 0.9, 4.1, 3.9, 4.1, 3.9, 4.1}
	n := len(signal)
	solution, err := model.Blocks{
		Blocks: []model.Block{
			{A: linop.Identity(n), Theta: prox.TotalVariation{Weight: 1}},
			{A: linop.Identity(n), Theta: prox.L1{Weight: 1.5}},
			{A: linop.Identity(n), Theta: prox.LInfBall{Radius: 0.1}},
		},
		Equals: signal,
	}.Solve(context.Background(), solver.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("level %.1f\n", solution.X[:n])
	fmt.Printf("spike %.1f\n", solution.X[n+2])
	// Output:
	// level [1.0 1.0 1.0 1.0 1.0 4.0 4.0 4.0 4.0 4.0]
	// spike 5.9
}

func ExamplePath() {
	rng := rand.New(rand.NewPCG(3, 4))
	a, b := mat.NewDense(60, 20, nil), make([]float64, 60)
	a.Apply(func(_, _ int, _ float64) float64 { return rng.NormFloat64() }, a)
	for i := range b {
		b[i] = 5 + 3*a.At(i, 4) - 2*a.At(i, 11) + 0.1*rng.NormFloat64()
	}
	path, err := model.Path{Lasso: model.Lasso{A: a, B: b, Intercept: true}, Folds: 5}.Solve(context.Background(), solver.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fit := path.Fits[path.CV.Best]
	fmt.Printf("b ≈ %.0f %+.0f·a₄ %+.0f·a₁₁\n", fit.Intercept, fit.X[4], fit.X[11])
	// Output:
	// b ≈ 5 +3·a₄ -2·a₁₁
}

func ExampleGame() {
	solution, err := model.Game{A: mat.NewDense(2, 2, []float64{3, -1, -1, 1})}.Solve(context.Background(), solver.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("x = %.3f, y = %.3f, value %.3f\n", solution.X, solution.Dual, solution.Objective)
	// Output:
	// x = [0.333 0.667], y = [0.333 0.667], value 0.333
}
