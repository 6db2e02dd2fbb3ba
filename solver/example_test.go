package solver_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/mgvi/mgvi/prox"
	"github.com/mgvi/mgvi/solver"
)

// Three firms choose quantities within their capacities. F is each firm's
// marginal cost less its marginal revenue, at a price that falls with the total.
func Example_cournot() {
	cost, capacity := []float64{10, 20, 30}, []float64{15, 40, 40}
	f := solver.Func(func(dst, q []float64) {
		total := q[0] + q[1] + q[2]
		for i := range q {
			marginalCost := cost[i] + 0.01*q[i]*math.Abs(q[i])
			dst[i] = marginalCost - (100 - total) + q[i]
		}
	})
	problem := solver.Problem{F: f, Theta: prox.Box{Lower: []float64{0}, Upper: capacity}}
	result, err := solver.Solve(context.Background(), problem, make([]float64, 3), solver.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v: %.3f\n", result.Status, result.X)
	// Output:
	// converged: [15.000 22.415 15.146]
}

// deadZone is θ(x) = Σ max(|xᵢ| − 1, 0).
type deadZone struct{}

func (deadZone) Prox(dst, v []float64, step float64) {
	for i, vi := range v {
		dst[i] = vi - math.Copysign(min(max(math.Abs(vi)-1, 0), step), vi)
	}
}

// Any type with a Prox method is a θ.
func Example_ownProx() {
	target := []float64{0.5, 1.5, -4}
	f := solver.Gradient(func(dst, x []float64) {
		for i := range x {
			dst[i] = x[i] - target[i]
		}
	})
	result, err := solver.Solve(context.Background(), solver.Problem{F: f, Theta: deadZone{}}, make([]float64, 3), solver.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.3f\n", result.X)
	// Output:
	// [0.500 1.000 -3.000]
}

func ExampleNewAffine() {
	f, err := solver.NewAffine(mat.NewDense(2, 2, []float64{2, 1, -1, 2}), []float64{-4, 3})
	if err != nil {
		log.Fatal(err)
	}
	problem := solver.Problem{F: f, Theta: prox.NonNegative{}}
	result, err := solver.Solve(context.Background(), problem, []float64{0, 0}, solver.Settings{Method: solver.PGAA1{}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.3f\n", result.X)
	// Output:
	// [2.000 0.000]
}
