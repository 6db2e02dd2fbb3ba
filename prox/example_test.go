package prox_test

import (
	"fmt"
	"log"

	"github.com/mgvi/mgvi/prox"
)

func Example() {
	// ‖x[:2] − 1‖₁, with x[2:] on the probability simplex.
	theta := prox.Sum{Blocks: []prox.Block{
		{Size: 2, Theta: prox.Translate{Theta: prox.L1{Weight: 1}, Shift: []float64{1}}},
		{Size: 3, Theta: prox.Simplex{}},
	}}
	x := []float64{3, 1.25, 1, 0.5, -1}
	if err := prox.Validate(theta, len(x)); err != nil {
		log.Fatal(err)
	}
	theta.Prox(x, x, 0.5)
	fmt.Println(x, theta.Value(x))
	// Output: [2.5 1 0.75 0.25 0] 1.5
}

// deadZone is θ(x) = Σ max(|xᵢ| − width, 0).
type deadZone struct{ width float64 }

func (d deadZone) Prox(dst, v []float64, step float64) {
	for i, vi := range v {
		nearest := min(max(vi, -d.width), d.width)
		dst[i] = min(max(nearest, vi-step), vi+step)
	}
}

func ExampleOperator() {
	theta := prox.Scale{Theta: deadZone{width: 1}, Factor: 2}
	x := make([]float64, 3)
	theta.Prox(x, []float64{0.5, 2, -5}, 1)
	fmt.Println(x)
	// Output: [0.5 1 -3]
}
