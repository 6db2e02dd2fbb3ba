package blas

import "gonum.org/v1/gonum/blas"

// plain transcribes the definitions of the routines, for good arguments.
type plain struct{ blas.Float64 }

func element(n int, x []float64, inc, i int) *float64 {
	if inc < 0 {
		i -= n - 1
	}
	return &x[i*inc]
}

func entry(t blas.Transpose, a []float64, lda, i, j int) float64 {
	if t != blas.NoTrans {
		i, j = j, i
	}
	return a[i*lda+j]
}

// update sets *dst = alpha·Σterm + beta·*dst, reading nothing whose factor is 0.
func update(dst *float64, alpha float64, n int, term func(l int) float64, beta float64) {
	sum := 0.0
	for l := 0; l < n && alpha != 0; l++ {
		sum += alpha * term(l)
	}
	if beta != 0 {
		sum += beta * *dst
	}
	*dst = sum
}

func (plain) Ddot(n int, x []float64, incX int, y []float64, incY int) (dot float64) {
	update(&dot, 1, n, func(i int) float64 { return *element(n, x, incX, i) * *element(n, y, incY, i) }, 0)
	return dot
}

func (plain) Daxpy(n int, alpha float64, x []float64, incX int, y []float64, incY int) {
	for i := range n {
		update(element(n, y, incY, i), alpha, 1, func(int) float64 { return *element(n, x, incX, i) }, 1)
	}
}

func (plain) Dgemv(tA blas.Transpose, m, n int, alpha float64, a []float64, lda int, x []float64, incX int, beta float64, y []float64, incY int) {
	if tA != blas.NoTrans {
		m, n = n, m
	}
	for i := 0; i < m && n > 0; i++ {
		update(element(m, y, incY, i), alpha, n, func(j int) float64 { return entry(tA, a, lda, i, j) * *element(n, x, incX, j) }, beta)
	}
}

func (plain) Dger(m, n int, alpha float64, x []float64, incX int, y []float64, incY int, a []float64, lda int) {
	for i := range m {
		for j := range n {
			update(&a[i*lda+j], alpha, 1, func(int) float64 { return *element(m, x, incX, i) * *element(n, y, incY, j) }, 1)
		}
	}
}

func (plain) Dgemm(tA, tB blas.Transpose, m, n, k int, alpha float64, a []float64, lda int, b []float64, ldb int, beta float64, c []float64, ldc int) {
	for i := range m {
		for j := range n {
			update(&c[i*ldc+j], alpha, k, func(l int) float64 { return entry(tA, a, lda, i, l) * entry(tB, b, ldb, l, j) }, beta)
		}
	}
}

func (plain) Dsyrk(ul blas.Uplo, tA blas.Transpose, n, k int, alpha float64, a []float64, lda int, beta float64, c []float64, ldc int) {
	for i := range n {
		for j := range n {
			if i == j || (i < j) == (ul == blas.Upper) {
				update(&c[i*ldc+j], alpha, k, func(l int) float64 { return entry(tA, a, lda, i, l) * entry(tA, a, lda, j, l) }, beta)
			}
		}
	}
}
