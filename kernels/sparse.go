package kernels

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

func (a *Sparse[T, I]) row(i int) ([]I, []T) {
	from, to := a.Start[i], a.Start[i+1]
	return a.Index[:len(a.Index):len(a.Index)][from:to], a.Values[:len(a.Values):len(a.Values)][from:to]
}

func sparseDot[T Float, I Index](index []I, values []T, x []float64) (s float64) {
	values = values[:len(index)]
	for k, j := range index {
		s += float64(values[k]) * x[j]
	}
	return s
}

func sparseAdd[T Float, I Index](dst []float64, index []I, values []T, c float64) {
	values = values[:len(index)]
	for k, j := range index {
		dst[j] += c * float64(values[k])
	}
}

// SparseMulVec sets dst = Ax.
func SparseMulVec[T Float, I Index](dst []float64, a Sparse[T, I], x []float64) {
	a.check()
	need(len(dst) == a.Rows && len(x) == a.Cols, badLength)
	for i := range dst {
		index, values := a.row(i)
		dst[i] = sparseDot(index, values, x)
	}
}

// SparseMulVecTrans sets dst = Aᵀy. It does not read the rows where y is zero.
func SparseMulVecTrans[T Float, I Index](dst []float64, a Sparse[T, I], y []float64) {
	a.check()
	need(len(dst) == a.Cols && len(y) == a.Rows, badLength)
	zero(dst)
	for i, c := range y {
		if c != 0 {
			index, values := a.row(i)
			sparseAdd(dst, index, values, c)
		}
	}
}

// SparseMulVecBoth sets ax = Ax and aty = Aᵀy in one sweep over A.
func SparseMulVecBoth[T Float, I Index](ax, aty []float64, a Sparse[T, I], x, y []float64) {
	a.check()
	need(len(ax) == a.Rows && len(y) == a.Rows && len(aty) == a.Cols && len(x) == a.Cols, badLength)
	zero(aty)
	aty = aty[:len(x)]
	for i, c := range y {
		index, values := a.row(i)
		values = values[:len(index)]
		var s float64
		for k, j := range index {
			v := float64(values[k])
			s += v * x[j]
			aty[j] += c * v
		}
		ax[i] = s
	}
}

// SparseNormal sets r = Ax − b and dst = Aᵀr in one sweep over A. A nil b is zero.
func SparseNormal[T Float, I Index](dst, r []float64, a Sparse[T, I], x, b []float64) {
	a.check()
	need(len(r) == a.Rows && absentOr(b, a.Rows) && len(dst) == a.Cols && len(x) == a.Cols, badLength)
	zero(dst)
	for i := range r {
		index, values := a.row(i)
		s := sparseDot(index, values, x)
		if b != nil {
			s -= b[i]
		}
		r[i] = s
		sparseAdd(dst, index, values, s)
	}
}
