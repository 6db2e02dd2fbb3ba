package kernels

// ColumnMoments sums c, c² and c·y[i] down each column j in one sweep, where
// c = A[i,j] − shift[j]. A nil shift is zero. A column that holds a NaN or an
// infinity has a sum of squares that is not finite.
func ColumnMoments[T Float](sum, squares, dot []float64, a Matrix[T], shift, y []float64) {
	a.check()
	startMoments(sum, squares, dot, shift, a.Cols, len(y) == a.Rows)
	for b := range blocks(a.Rows, a.Cols) {
		shift, y := orZeros(shift, b.left, b.right), b.rows(y)
		switch sum, squares, dot := b.cols(sum), b.cols(squares), b.cols(dot); {
		case !accelerated:
			columnMomentsGeneric(a.view(b), sum, squares, dot, shift, y)
		case single[T]():
			columnMoments32(a.at(b.top, b.left), a.Stride, sum, squares, dot, shift, y)
		default:
			columnMoments64(a.at(b.top, b.left), a.Stride, sum, squares, dot, shift, y)
		}
	}
}

// RowMoments is [ColumnMoments] for Aᵀ: it sums c, c² and c·y[j] along each
// row i, where c = A[i,j] − shift[i].
func RowMoments[T Float](sum, squares, dot []float64, a Matrix[T], shift, y []float64) {
	a.check()
	startMoments(sum, squares, dot, shift, a.Rows, len(y) == a.Cols)
	for b := range blocks(a.Rows, a.Cols) {
		shift, y := orZeros(shift, b.top, b.bottom), b.cols(y)
		switch sum, squares, dot := b.rows(sum), b.rows(squares), b.rows(dot); {
		case !accelerated:
			rowMomentsGeneric(a.view(b), sum, squares, dot, shift, y)
		case single[T]():
			rowMoments32(a.at(b.top, b.left), a.Stride, sum, squares, dot, shift, y)
		default:
			rowMoments64(a.at(b.top, b.left), a.Stride, sum, squares, dot, shift, y)
		}
	}
}

// startMoments checks for n entries in each vector and clears the results.
func startMoments(sum, squares, dot, shift []float64, n int, yFits bool) {
	need(len(sum) == n && len(squares) == n && len(dot) == n && absentOr(shift, n) && yFits, badLength)
	zero(sum)
	zero(squares)
	zero(dot)
}

// The blocks that PackColumns works in. Each element may cost a cache line, so
// they are smaller than those of a product.
const packRows, packCols = 128, 512

// PackColumns copies columns of A into the rows of dst:
// dst[k,i] = A[i,cols[k]] − shift[k]. A nil shift is zero.
func PackColumns[T Float](dst Matrix[float64], a Matrix[T], cols []int, shift []float64) {
	a.check()
	dst.check()
	need(dst.Rows == len(cols) && dst.Cols == a.Rows && absentOr(shift, len(cols)), badLength)
	need(within(cols, a.Cols), badIndex)
	for b := range tiles(a.Rows, len(cols), packRows, packCols) {
		to := dst.view(block{b.left, b.right, b.top, b.bottom})
		switch cols, shift := cols[b.left:b.right], orZeros(shift, b.left, b.right); {
		case !accelerated:
			packColumnsGeneric(a.view(block{b.top, b.bottom, 0, a.Cols}), to, cols, shift)
		case single[T]():
			packColumns32(a.at(b.top, 0), a.Stride, to.Cols, &to.Data[0], to.Stride, cols, shift)
		default:
			packColumns64(a.at(b.top, 0), a.Stride, to.Cols, &to.Data[0], to.Stride, cols, shift)
		}
	}
}
