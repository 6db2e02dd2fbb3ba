package linop_test

import (
	"context"
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"github.com/mgvi/mgvi/linop"
)

func ExampleNewCSR() {
	// ⎡1 0 2⎤
	// ⎣0 3 0⎦
	a, err := linop.NewCSR(2, 3, []int32{0, 2, 3}, []int32{0, 2, 1}, []float64{1, 2, 3})
	if err != nil {
		log.Fatal(err)
	}
	ax := make([]float64, 2)
	a.Apply(ax, []float64{1, 10, 100})
	fmt.Println(ax)
	// Output: [201 30]
}

func ExampleHStack() {
	// [A I], with A in single precision and Fortran's order.
	a, err := linop.NewDense(2, 2, linop.ColMajor, 0, []float32{1, 3, 2, 4})
	if err != nil {
		log.Fatal(err)
	}
	withSlacks, err := linop.HStack(a, linop.Identity(2))
	if err != nil {
		log.Fatal(err)
	}
	firstRow := make([]float64, 4)
	withSlacks.ApplyTrans(firstRow, []float64{1, 0})
	fmt.Println(firstRow)
	// Output: [1 2 1 0]
}

func ExampleStandardized() {
	a := mat.NewDense(3, 1, []float64{10, 20, 30})
	centred, err := linop.Standardized(a, []float64{20}, []float64{0.1})
	if err != nil {
		log.Fatal(err)
	}
	column := make([]float64, 3)
	centred.Apply(column, []float64{1})
	fmt.Println(column)
	// Output: [-1 0 1]
}

func ExampleFromFuncs() {
	const n = 100
	differences := linop.FromFuncs(n-1, n,
		func(dst, x []float64) {
			for i := range dst {
				dst[i] = x[i+1] - x[i]
			}
		},
		func(dst, y []float64) {
			clear(dst)
			for i, v := range y {
				dst[i+1] += v
				dst[i] -= v
			}
		})
	fmt.Println(linop.CheckAdjoint(differences))
	// Output: <nil>
}

func ExamplePlan() {
	a := mat.NewDense(3, 2, []float64{1, 0, 0, 2, 1, 1})
	plan, err := linop.NewPlan(context.Background(), a, 0) // 0: GOMAXPROCS threads
	if err != nil {
		log.Fatal(err)
	}
	defer plan.Close()

	gradient, residual := make([]float64, 2), make([]float64, 3)
	plan.Normal(gradient, residual, []float64{1, 1}, []float64{1, 1, 1})
	fmt.Println(residual, gradient)
	// Output: [0 1 1] [1 3]
}
