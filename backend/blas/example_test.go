package blas_test

import (
	"fmt"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/mat"

	"github.com/mgvi/mgvi/backend/blas"
)

func Example() {
	blas64.Use(blas.Implementation{}) // once, before any other use of gonum

	a := mat.NewDense(2, 3, []float64{1, 2, 3, 4, 5, 6})
	var y mat.VecDense
	y.MulVec(a, mat.NewVecDense(3, []float64{1, 0, 1}))
	fmt.Println(y.RawVector().Data)
	// Output: [4 10]
}
