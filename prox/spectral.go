package prox

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/lapack"
	"gonum.org/v1/gonum/lapack/gonum"

	"github.com/mgvi/mgvi/internal/base/check"
	"github.com/mgvi/mgvi/internal/base/vec"
	"github.com/mgvi/mgvi/kernels"
)

// svd finds x's singular values and, unless u is nil, the thin factors U and Vᵀ.
// It reports whether it could. It takes Dgesvd's steps in their unblocked forms,
// because gonum's blocked ones start goroutines and allocate.
func svd(values, u, vt, x []float64, rows, cols int) bool {
	k := len(values)
	work, buf := borrow(rows*cols + 3*k + max(rows, cols, 4*k))
	defer buf.release()
	take := func(size int) (part []float64) {
		part, work = work[:size], work[size:]
		return part
	}
	a, offDiagonal, tauQ, tauP := take(rows*cols), take(k), take(k), take(k)
	assign(a, x)
	unit, ok := normalize(a)
	if !ok || k == 0 {
		return ok
	}

	var impl gonum.Implementation
	impl.Dgebd2(rows, cols, a, cols, values, offDiagonal, tauQ, tauP, work)
	side := blas.Upper
	if rows < cols {
		side = blas.Lower
	}
	var uRows, vtCols int
	if u != nil {
		uRows, vtCols = rows, cols
		impl.Dlacpy(blas.All, rows, k, a, cols, u, k)
		impl.Dorgbr(lapack.GenerateQ, rows, k, cols, u, k, tauQ, work, k)
		impl.Dlacpy(blas.All, k, cols, a, cols, vt, cols)
		impl.Dorgbr(lapack.GeneratePT, k, cols, rows, vt, cols, tauP, work, k)
	}
	ok = impl.Dbdsqr(side, k, vtCols, uRows, 0, values, offDiagonal, vt, cols, u, k, nil, 1, work)
	scale(values, unit, values)
	return ok
}

// eigen finds the eigenvalues of the symmetric matrix a in increasing order, and
// if asked leaves the eigenvectors in its columns. It reports whether it could.
func eigen(job lapack.EVJob, values, a []float64) bool {
	k := len(values)
	unit, ok := normalize(a)
	if !ok || k == 0 {
		return ok
	}
	work, buf := borrow(4 * k)
	defer buf.release()
	offDiagonal, tau, work := work[:k-1], work[k:2*k], work[2*k:]

	var impl gonum.Implementation
	impl.Dsytd2(blas.Upper, k, a, k, values, offDiagonal, tau)
	// These are Dsyev's steps, but for this one. Where gonum rescales a tiny block,
	// Dsterf panics and Dsteqr corrupts the next block, so none is left.
	for i, e := range offDiagonal {
		if math.Abs(e) < vec.Epsilon*vec.Epsilon {
			offDiagonal[i] = 0
		}
	}
	if job == lapack.EVNone {
		ok = impl.Dsterf(k, values, offDiagonal)
	} else {
		impl.Dorgtr(blas.Upper, k, a, k, tau, work, k)
		ok = impl.Dsteqr(lapack.EVOrig, k, values, offDiagonal, a, k, work)
	}
	scale(values, unit, values)
	return ok
}

// normalize divides a by a power of two near its largest entry, which it
// returns. It reports false if a is not finite: LAPACK may then panic or spin.
func normalize(a []float64) (unit float64, ok bool) {
	largest := kernels.MaxAbs(a)
	if !check.IsFinite(largest) {
		return 0, false
	}
	unit = math.Ldexp(1, math.Ilogb(max(largest, smallestNormal)))
	scale(a, 1/unit, a)
	return unit, true
}

// addOuter adds factor·u·vᵀ to the row-major dst, reading u with a stride.
func addOuter(dst []float64, factor float64, u []float64, stride int, v []float64) {
	for i := range len(dst) / len(v) {
		row := dst[i*len(v) : (i+1)*len(v)]
		kernels.Update(row, row, -factor*u[i*stride], v)
	}
}
