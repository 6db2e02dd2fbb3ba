package kernels

// Index is a type that sparse indices may be stored in.
type Index interface{ int32 | int64 | int }

// Sparse is a view of compressed rows: row i holds Values[k] in column
// Index[k], for Start[i] ≤ k < Start[i+1].
type Sparse[T Float, I Index] struct {
	Rows, Cols   int
	Start, Index []I
	Values       []T
}

func (a *Sparse[T, I]) dot(i int, x []float64) (s float64) {
	for k := a.Start[i]; k < a.Start[i+1]; k++ {
		s += float64(a.Values[k]) * x[a.Index[k]]
	}
	return s
}

func (a *Sparse[T, I]) add(dst []float64, i int, c float64) {
	if c == 0 {
		return
	}
	for k := a.Start[i]; k < a.Start[i+1]; k++ {
		dst[a.Index[k]] += c * float64(a.Values[k])
	}
}

// SparseMulVec sets dst = Ax.
func SparseMulVec[T Float, I Index](dst []float64, a Sparse[T, I], x []float64) {
	same(a.Rows, dst)
	same(a.Cols, x)
	for i := range dst {
		dst[i] = a.dot(i, x)
	}
}

// SparseMulVecTrans sets dst = Aᵀy, skipping the rows where y is zero.
func SparseMulVecTrans[T Float, I Index](dst []float64, a Sparse[T, I], y []float64) {
	same(a.Rows, y)
	same(a.Cols, dst)
	clear(dst)
	for i, c := range y {
		a.add(dst, i, c)
	}
}

// SparseMulVecBoth sets ax = Ax and aty = Aᵀy.
func SparseMulVecBoth[T Float, I Index](ax, aty []float64, a Sparse[T, I], x, y []float64) {
	SparseMulVec(ax, a, x)
	SparseMulVecTrans(aty, a, y)
}

// SparseNormal sets r = Ax − b and dst = Aᵀr. A nil b is zero.
func SparseNormal[T Float, I Index](dst, r []float64, a Sparse[T, I], x, b []float64) {
	same(a.Rows, r)
	same(a.Cols, dst, x)
	clear(dst)
	for i := range r {
		r[i] = a.dot(i, x) - at(b, i)
		a.add(dst, i, r[i])
	}
}
