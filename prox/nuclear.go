package prox

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack"
	"gonum.org/v1/gonum/lapack/gonum"

	"github.com/mgvi/mgvi/kernels"
)

// Nuclear is Weight times the sum of the singular values of the Rows × Cols
// matrix that x holds row by row. It favours low rank.
type Nuclear struct {
	Weight     float64
	Rows, Cols int
}

// Prox implements [Operator].
func (n Nuclear) Prox(dst, v []float64, step float64) {
	n.mapSingularValues(dst, v, func(s float64) float64 { return max(s-step*n.Weight, 0) })
}

// Value implements [Valuer].
func (n Nuclear) Value(x []float64) float64 { return n.Weight * n.reduceSingularValues(x, floats.Sum) }

// Validate implements [Validator].
func (n Nuclear) Validate(length int) error {
	// In floating point the product cannot wrap round.
	fits := n.Rows >= 0 && n.Cols >= 0 && float64(n.Rows)*float64(n.Cols) == float64(length)
	return invalid("Nuclear", checkWeight("Weight", n.Weight),
		require(fits, "Rows × Cols is %d × %d, want %d entries", n.Rows, n.Cols, length))
}

// conjugateProx projects on a ball of the spectral norm.
func (n Nuclear) conjugateProx(dst, v []float64, _ float64) {
	n.mapSingularValues(dst, v, func(s float64) float64 { return min(s, n.Weight) })
}

func (n Nuclear) conjugateValue(y []float64, slack float64) float64 {
	return atMost(n.reduceSingularValues(y, kernels.MaxAbs), n.Weight, len(y), slack)
}

// mapSingularValues sets dst to x with f applied to its singular values.
func (n Nuclear) mapSingularValues(dst, x []float64, f func(float64) float64) {
	mustMatch(dst, x)
	k := min(n.Rows, n.Cols)
	work, buf := borrow(k * (1 + n.Rows + n.Cols))
	defer buf.release()
	values, u, vt := work[:k], work[k:k+n.Rows*k], work[k+n.Rows*k:]
	if !n.svd(lapack.SVDStore, values, u, vt, x) {
		fill(dst, math.NaN())
		return
	}
	clear(dst)
	for j, s := range values {
		if s = f(s); s != 0 {
			addOuter(dst, s, u[j:], k, vt[j*n.Cols:(j+1)*n.Cols])
		}
	}
}

// reduceSingularValues returns f of x's singular values, or NaN if it has none.
func (n Nuclear) reduceSingularValues(x []float64, f func([]float64) float64) float64 {
	values, buf := borrow(min(n.Rows, n.Cols))
	defer buf.release()
	if !n.svd(lapack.SVDNone, values, nil, nil, x) {
		return math.NaN()
	}
	return f(values)
}

// svd finds x's singular values, and if asked the thin factors U and Vᵀ. It
// reports whether it could.
func (n Nuclear) svd(job lapack.SVDJob, values, u, vt, x []float64) bool {
	k, size := len(values), n.Rows*n.Cols
	// With the least workspace allowed gonum keeps to its unblocked routines; the
	// blocked ones start goroutines and allocate.
	work, buf := borrow(size + max(3*k+max(n.Rows, n.Cols), 5*k))
	defer buf.release()
	a, work := work[:size], work[size:]
	assign(a, x)
	unit, ok := normalize(a)
	if !ok || k == 0 {
		return ok
	}
	ok = gonum.Implementation{}.Dgesvd(job, job, n.Rows, n.Cols, a, n.Cols, values, u, k, vt, n.Cols, work, len(work))
	scale(values, unit, values)
	return ok
}
