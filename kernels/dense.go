package kernels

// MulVec sets dst = Ax.
func MulVec[T Float](dst []float64, a Matrix[T], x []float64) {
	a.check()
	need(len(dst) == a.Rows && len(x) == a.Cols, badLength)
	zero(dst)
	for b := range blocks(a.Rows, a.Cols) {
		switch dst, x := b.rows(dst), b.cols(x); {
		case !accelerated:
			mulVecGeneric(a.view(b), dst, x)
		case single[T]():
			mulVec32(a.at(b.top, b.left), a.Stride, dst, x)
		default:
			mulVec64(a.at(b.top, b.left), a.Stride, dst, x)
		}
	}
}

// MulVecTrans sets dst = Aᵀy.
func MulVecTrans[T Float](dst []float64, a Matrix[T], y []float64) {
	a.check()
	need(len(dst) == a.Cols && len(y) == a.Rows, badLength)
	zero(dst)
	addMulVecTrans(dst, &a, y)
}

func addMulVecTrans[T Float](dst []float64, a *Matrix[T], y []float64) {
	for b := range blocks(a.Rows, a.Cols) {
		switch dst, y := b.cols(dst), b.rows(y); {
		case !accelerated:
			mulVecTransGeneric(a.view(b), dst, y)
		case single[T]():
			mulVecTrans32(a.at(b.top, b.left), a.Stride, dst, y)
		default:
			mulVecTrans64(a.at(b.top, b.left), a.Stride, dst, y)
		}
	}
}

// MulVecBoth sets ax = Ax and aty = Aᵀy in one sweep over A.
func MulVecBoth[T Float](ax, aty []float64, a Matrix[T], x, y []float64) {
	a.check()
	need(len(ax) == a.Rows && len(y) == a.Rows && len(aty) == a.Cols && len(x) == a.Cols, badLength)
	zero(ax)
	zero(aty)
	for b := range blocks(a.Rows, a.Cols) {
		start := a.at(b.top, b.left)
		switch ax, aty, x, y := b.rows(ax), b.cols(aty), b.cols(x), b.rows(y); {
		case !accelerated:
			mulVecBothGeneric(a.view(b), ax, aty, x, y)
		case single[T]() && a.streamed():
			mulVecBothStreamed32(start, a.Stride, ax, aty, x, y)
		case single[T]():
			mulVecBoth32(start, a.Stride, ax, aty, x, y)
		case a.streamed():
			mulVecBothStreamed64(start, a.Stride, ax, aty, x, y)
		default:
			mulVecBoth64(start, a.Stride, ax, aty, x, y)
		}
	}
}

// AbsMulVecBoth is [MulVecBoth] for the magnitudes of A's elements.
func AbsMulVecBoth[T Float](ax, aty []float64, a Matrix[T], x, y []float64) {
	a.check()
	need(len(ax) == a.Rows && len(y) == a.Rows && len(aty) == a.Cols && len(x) == a.Cols, badLength)
	zero(ax)
	zero(aty)
	for b := range blocks(a.Rows, a.Cols) {
		switch ax, aty, x, y := b.rows(ax), b.cols(aty), b.cols(x), b.rows(y); {
		case !accelerated:
			absMulVecBothGeneric(a.view(b), ax, aty, x, y)
		case single[T]():
			absMulVecBoth32(a.at(b.top, b.left), a.Stride, ax, aty, x, y)
		default:
			absMulVecBoth64(a.at(b.top, b.left), a.Stride, ax, aty, x, y)
		}
	}
}

// Normal sets r = Ax − b and dst = Aᵀr, reading A from memory once if the
// cache holds six of its rows. A nil b is zero.
func Normal[T Float](dst, r []float64, a Matrix[T], x, b []float64) {
	a.check()
	need(len(r) == a.Rows && absentOr(b, a.Rows) && len(dst) == a.Cols && len(x) == a.Cols, badLength)
	zero(dst)
	switch {
	case a.Cols == 0:
		zero(r)
		subtract(r, b)
	case a.Cols > blockCols:
		normalWide(dst, r, &a, x, b)
	default:
		normalWholeRows(dst, r, &a, x, b)
	}
}

func normalWholeRows[T Float](dst, r []float64, a *Matrix[T], x, b []float64) {
	for rows := range blocks(a.Rows, a.Cols) {
		start := a.at(rows.top, 0)
		switch r, b := rows.rows(r), orZeros(b, rows.top, rows.bottom); {
		case !accelerated:
			normalGeneric(a.view(rows), dst, r, x, b)
		case single[T]():
			normal32(start, a.Stride, dst, r, x, b)
		default:
			normal64(start, a.Stride, dst, r, x, b)
		}
	}
}

// normalWide handles rows too long for one call: a panel's residuals must be
// complete before any of it is added to dst.
func normalWide[T Float](dst, r []float64, a *Matrix[T], x, b []float64) {
	for rows := range tiles(a.Rows, a.Cols, panelRows, a.Cols) {
		panel, r := a.view(rows), rows.rows(r)
		MulVec(r, panel, x)
		subtract(r, orZeros(b, rows.top, rows.bottom))
		addMulVecTrans(dst, &panel, r)
	}
}

// subtract takes b, which may be nil, from r.
func subtract(r, b []float64) {
	for i, bi := range b {
		r[i] -= bi
	}
}

// CombineRows sets dst = Σ coef[k]·A[rows[k], :], the product of Aᵀ and a
// sparse vector. The rows may repeat and come in any order.
func CombineRows[T Float](dst []float64, a Matrix[T], rows []int, coef []float64) {
	a.check()
	need(len(dst) == a.Cols && len(coef) == len(rows), badLength)
	need(within(rows, a.Rows), badIndex)
	zero(dst)
	for b := range blocks(len(rows), a.Cols) {
		switch dst, rows, coef := b.cols(dst), rows[b.top:b.bottom], b.rows(coef); {
		case !accelerated:
			combineRowsGeneric(a.view(block{0, a.Rows, b.left, b.right}), dst, rows, coef)
		case single[T]():
			combineRows32(a.at(0, b.left), a.Stride, dst, rows, coef)
		default:
			combineRows64(a.at(0, b.left), a.Stride, dst, rows, coef)
		}
	}
}

// DotRows sets dst[k] = A[rows[k], :]·x, which is part of Ax. The rows may repeat and
// come in any order.
func DotRows[T Float](dst []float64, a Matrix[T], rows []int, x []float64) {
	a.check()
	need(len(dst) == len(rows) && len(x) == a.Cols, badLength)
	need(within(rows, a.Rows), badIndex)
	zero(dst)
	for b := range blocks(len(rows), a.Cols) {
		switch dst, rows, x := b.rows(dst), rows[b.top:b.bottom], b.cols(x); {
		case !accelerated:
			dotRowsGeneric(a.view(block{0, a.Rows, b.left, b.right}), dst, rows, x)
		case single[T]():
			dotRows32(a.at(0, b.left), a.Stride, dst, rows, x)
		default:
			dotRows64(a.at(0, b.left), a.Stride, dst, rows, x)
		}
	}
}
