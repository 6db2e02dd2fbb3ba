package kernels

import "unsafe"

// Index is a type that sparse indices may be stored in.
type Index interface{ int32 | int64 | int }

// Sparse is a view of compressed rows: row i holds Values[k] in column
// Index[k], for Start[i] ≤ k < Start[i+1]. Start has Rows+1 offsets and need
// not begin at 0. A row's columns may repeat and come in any order.
//
// An offset or a column that is out of range panics when it is reached, which
// may be after part of the result was written.
type Sparse[T Float, I Index] struct {
	Rows, Cols   int
	Start, Index []I
	Values       []T
}

func (a *Sparse[T, I]) check() {
	need(a.Rows >= 0 && (len(a.Start)-1 == a.Rows || a.Rows == 0), badShape)
}

// SparseMulVec sets dst = Ax.
func SparseMulVec[T Float, I Index](dst []float64, a Sparse[T, I], x []float64) {
	a.check()
	need(len(dst) == a.Rows && len(x) == a.Cols, badLength)
	a.multiply(a.forward(), dst, nil, x, nil)
}

// forward returns the faster way to take Ax, which depends on the length of the rows.
func (a *Sparse[T, I]) forward() int {
	if a.Rows > 0 && int(a.Start[a.Rows]-a.Start[0])/a.Rows >= sparseStride/2 {
		return sparseStrided
	}
	return sparseForward
}

// SparseRowMoments sums v, v² and v·y[j] over the stored entries v of each row, in one sweep.
func SparseRowMoments[T Float, I Index](sum, squares, dot []float64, a Sparse[T, I], y []float64) {
	a.check()
	need(len(sum) == a.Rows && len(squares) == a.Rows && len(dot) == a.Rows && len(y) == a.Cols, badLength)
	a.multiply(sparseMoments, dot, squares, y, sum)
}

// SparseMulVecTrans sets dst = Aᵀy. It does not read the rows where y is zero.
func SparseMulVecTrans[T Float, I Index](dst []float64, a Sparse[T, I], y []float64) {
	a.check()
	need(len(dst) == a.Cols && len(y) == a.Rows, badLength)
	zero(dst)
	a.multiply(sparseBackward, nil, dst, nil, y)
}

// SparseMulVecBoth sets ax = Ax and aty = Aᵀy in one sweep over A.
func SparseMulVecBoth[T Float, I Index](ax, aty []float64, a Sparse[T, I], x, y []float64) {
	a.check()
	need(len(ax) == a.Rows && len(y) == a.Rows && len(aty) == a.Cols && len(x) == a.Cols, badLength)
	zero(aty)
	a.multiply(sparseBoth, ax, aty, x, y)
}

// SparseNormal sets r = Ax − b and dst = Aᵀr in one sweep over A. A nil b is zero.
func SparseNormal[T Float, I Index](dst, r []float64, a Sparse[T, I], x, b []float64) {
	a.check()
	need(len(r) == a.Rows && absentOr(b, a.Rows) && len(dst) == a.Cols && len(x) == a.Cols, badLength)
	zero(dst)
	a.multiply(sparseNormal, r, dst, x, b)
}

// sparseRun bounds the rows, and the entries, in one call. Each entry may miss
// the cache.
const sparseRun = 1 << 14

// multiply takes a product of the given kind. The vectors that it does not use
// are nil, and it adds to aty, but for the moments.
func (a *Sparse[T, I]) multiply(kind int, ax, aty, x, y []float64) {
	for top := 0; top < a.Rows; {
		bottom := top + min(sparseRun, a.Rows-top)
		ax, aty, y := orZeros(ax, top, bottom), aty, orZeros(y, top, bottom)
		if kind == sparseMoments {
			aty = aty[top:bottom]
		}
		if accelerated {
			if done := a.multiplyAsm(kind, a.Start[top:bottom+1], ax, aty, x, y); done > 0 {
				top += done
				continue
			}
			// The row is too long for one call, too near the end for a stride,
			// or at fault. Go code can be preempted, and panics at the fault.
			bottom = top + 1
		}
		a.multiplyGeneric(kind, a.Start[top:bottom+1], ax, aty, x, y)
		top = bottom
	}
}

// limit returns the bound on the offsets of a call that starts at first.
func (a *Sparse[T, I]) limit(first I) int {
	stored := min(len(a.Index), len(a.Values))
	return min(min(max(int(first), 0), stored)+sparseRun, stored) + 1
}

// strideMasks keep the first n entries of a stride, when read from sparseStride − n on.
var strideMasks = [2 * sparseStride]int64{-1, -1, -1, -1, -1, -1, -1, -1}

// multiplyAsm returns the number of rows that it finished.
func (a *Sparse[T, I]) multiplyAsm(kind int, offsets []I, ax, aty, x, y []float64) int {
	rows, limit := len(offsets)-1, a.limit(offsets[0])
	if kind >= sparseStrided {
		limit = max(min(limit, len(a.Index)-sparseStride+1, len(a.Values)-sparseStride+1), 0)
	}
	start, index, values := bytesOf(offsets), bytesOf(a.Index), bytesOf(a.Values)
	pax, paty, px, py := unsafe.SliceData(ax), unsafe.SliceData(aty), unsafe.SliceData(x), unsafe.SliceData(y)
	switch short := unsafe.Sizeof(I(0)) == 4; {
	case single[T]() && short:
		return sparse32Index32(kind, start, index, values, rows, a.Cols, limit, pax, paty, px, py, &strideMasks[0])
	case single[T]():
		return sparse32Index64(kind, start, index, values, rows, a.Cols, limit, pax, paty, px, py, &strideMasks[0])
	case short:
		return sparse64Index32(kind, start, index, values, rows, a.Cols, limit, pax, paty, px, py, &strideMasks[0])
	default:
		return sparse64Index64(kind, start, index, values, rows, a.Cols, limit, pax, paty, px, py, &strideMasks[0])
	}
}

func bytesOf[E any](v []E) *byte { return (*byte)(unsafe.Pointer(unsafe.SliceData(v))) }
