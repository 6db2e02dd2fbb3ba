package kernels

// Float is a type that matrices may be stored in.
type Float interface{ float32 | float64 }

// Matrix is a row-major view: element (i, j) is Data[i*Stride+j].
type Matrix[T Float] struct {
	Rows, Cols, Stride int
	Data               []T
}

func (a Matrix[T]) row(i int) []T {
	if a.Cols == 0 {
		return nil
	}
	return a.Data[i*a.Stride:][:a.Cols]
}

func at(v []float64, i int) float64 {
	if v == nil {
		return 0
	}
	return v[i]
}

func rowDot[T Float](a []T, x []float64) (s float64) {
	for j, v := range a {
		s += float64(v) * x[j]
	}
	return s
}

func rowAdd[T Float](dst []float64, c float64, a []T) {
	for j, v := range a {
		dst[j] += c * float64(v)
	}
}

// MulVec sets dst = Ax.
func MulVec[T Float](dst []float64, a Matrix[T], x []float64) {
	same(a.Rows, dst)
	same(a.Cols, x)
	for i := range dst {
		dst[i] = rowDot(a.row(i), x)
	}
}

// MulVecTrans sets dst = Aᵀy.
func MulVecTrans[T Float](dst []float64, a Matrix[T], y []float64) {
	same(a.Rows, y)
	same(a.Cols, dst)
	clear(dst)
	for i, c := range y {
		rowAdd(dst, c, a.row(i))
	}
}

// MulVecBoth sets ax = Ax and aty = Aᵀy.
func MulVecBoth[T Float](ax, aty []float64, a Matrix[T], x, y []float64) {
	MulVec(ax, a, x)
	MulVecTrans(aty, a, y)
}

// Normal sets r = Ax − b and dst = Aᵀr. A nil b is zero.
func Normal[T Float](dst, r []float64, a Matrix[T], x, b []float64) {
	same(a.Rows, r)
	same(a.Cols, dst, x)
	clear(dst)
	for i := range r {
		r[i] = rowDot(a.row(i), x) - at(b, i)
		rowAdd(dst, r[i], a.row(i))
	}
}

// CombineRows sets dst = Σ coef[k]·A[rows[k], :].
func CombineRows[T Float](dst []float64, a Matrix[T], rows []int, coef []float64) {
	same(a.Cols, dst)
	same(len(rows), coef)
	clear(dst)
	for k, i := range rows {
		rowAdd(dst, coef[k], a.row(i))
	}
}

// ColumnMoments sums c, c² and c·y[i] down each column, with c = A[i,j] − shift[j].
func ColumnMoments[T Float](sum, squares, dot []float64, a Matrix[T], shift, y []float64) {
	same(a.Cols, sum, squares, dot)
	same(a.Rows, y)
	clear(sum)
	clear(squares)
	clear(dot)
	for i, yi := range y {
		for j, v := range a.row(i) {
			c := float64(v) - at(shift, j)
			sum[j] += c
			squares[j] += c * c
			dot[j] += c * yi
		}
	}
}

// RowMoments sums c, c² and c·y[j] along each row, with c = A[i,j] − shift[i].
func RowMoments[T Float](sum, squares, dot []float64, a Matrix[T], shift, y []float64) {
	same(a.Rows, sum, squares, dot)
	same(a.Cols, y)
	for i := range sum {
		var s, q, d float64
		for j, v := range a.row(i) {
			c := float64(v) - at(shift, i)
			s += c
			q += c * c
			d += c * y[j]
		}
		sum[i], squares[i], dot[i] = s, q, d
	}
}

// PackColumns sets dst[k,i] = A[i,cols[k]] − shift[k]. A nil shift is zero.
func PackColumns[T Float](dst Matrix[float64], a Matrix[T], cols []int, shift []float64) {
	for i := range a.Rows {
		row := a.row(i)
		for k, j := range cols {
			dst.row(k)[i] = float64(row[j]) - at(shift, k)
		}
	}
}

// Gram adds alpha·ABᵀ to C.
func Gram(c Matrix[float64], alpha float64, a, b Matrix[float64]) {
	if c.Rows != a.Rows || c.Cols != b.Rows || a.Cols != b.Cols {
		panic("kernels: shape mismatch")
	}
	for i := range c.Rows {
		row := c.row(i)
		for j := range row {
			row[j] += alpha * rowDot(a.row(i), b.row(j))
		}
	}
}
