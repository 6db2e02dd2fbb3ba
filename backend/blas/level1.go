package blas

import (
	"math"

	"github.com/mgvi/mgvi/kernels"
)

// minLength is the length from which a vector kernel repays the cost of calling it.
const minLength = 64

func contiguous(n int, x []float64, inc int) bool {
	return n >= minLength && inc == 1 && len(x) >= n
}

// Ddot returns xᵀy.
func (impl Implementation) Ddot(n int, x []float64, incX int, y []float64, incY int) float64 {
	if !contiguous(n, x, incX) || !contiguous(n, y, incY) {
		return impl.Implementation.Ddot(n, x, incX, y, incY)
	}
	return kernels.Dot(x[:n], y[:n])
}

// Daxpy adds alpha·x to y.
func (impl Implementation) Daxpy(n int, alpha float64, x []float64, incX int, y []float64, incY int) {
	if !contiguous(n, x, incX) || !contiguous(n, y, incY) || alpha == 0 {
		impl.Implementation.Daxpy(n, alpha, x, incX, y, incY)
		return
	}
	kernels.Update(y[:n], y[:n], -alpha, x[:n])
}

// Dnrm2 returns the Euclidean norm of x, without needless overflow or underflow.
func (impl Implementation) Dnrm2(n int, x []float64, incX int) float64 {
	if n >= 4 && incX == 1 && len(x) >= n {
		// In this range no square overflowed, and any that underflowed is negligible.
		if sum := kernels.Dot(x[:n], x[:n]); 0x1p-900 < sum && sum <= math.MaxFloat64 {
			return math.Sqrt(sum)
		}
	}
	return impl.Implementation.Dnrm2(n, x, incX)
}
