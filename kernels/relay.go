package kernels

// relayElements is the size of a panel that stays in L2 between two sweeps.
const relayElements = 1 << 15

// Relay sets ax = Ax and aty = Aᵀy, for a y that depends on ax row by row, and
// reads A from memory once. For successive ranges of rows it finds ax[from:to],
// calls respond, which must set y[from:to], and uses that.
func Relay[T Float](ax, aty []float64, a Matrix[T], x, y []float64, respond func(from, to int)) {
	a.check()
	need(len(ax) == a.Rows && len(y) == a.Rows && len(aty) == a.Cols && len(x) == a.Cols, badLength)
	zero(aty)
	height := max(1, relayElements/panelRows/(a.Cols+rowOverhead)) * panelRows
	for top := 0; top < a.Rows; top += height {
		bottom := min(top+height, a.Rows)
		panel := Matrix[T]{Rows: bottom - top}
		if a.Cols > 0 {
			panel = a.view(block{top, bottom, 0, a.Cols})
		}
		MulVec(ax[top:bottom], panel, x)
		respond(top, bottom)
		addMulVecTrans(aty, &panel, y[top:bottom])
	}
}

// SparseRelay is [Relay] for a sparse matrix. It does not read again the rows where y is zero.
func SparseRelay[T Float, I Index](ax, aty []float64, a Sparse[T, I], x, y []float64, respond func(from, to int)) {
	a.check()
	need(len(ax) == a.Rows && len(y) == a.Rows && len(aty) == a.Cols && len(x) == a.Cols, badLength)
	zero(aty)
	for top, panel := 0, a; top < a.Rows; top += panel.Rows {
		panel.Rows = min(a.Rows-top, sparseRun)
		for panel.Rows > 1 && a.Start[top+panel.Rows]-a.Start[top] > relayElements {
			panel.Rows /= 2
		}
		bottom := top + panel.Rows
		panel.Start = a.Start[top : bottom+1]
		panel.multiply(panel.forward(), ax[top:bottom], nil, x, nil)
		respond(top, bottom)
		panel.multiply(sparseBackward, nil, aty, nil, y[top:bottom])
	}
}
