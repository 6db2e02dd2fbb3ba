package quadratic

import (
	"gonum.org/v1/gonum/floats"

	"github.com/mgvi/mgvi/internal/base/vec"
	"github.com/mgvi/mgvi/kernels"
	"github.com/mgvi/mgvi/model/internal/regression/design"
)

// lines are the rows that sweeps read: those of H, or the columns whose products H is.
type lines design.Lines

func (l *lines) window(top, bottom int) vec.Block { return vec.Window(l.Block, top, bottom, 0, l.Cols) }

// dots stores the products of some lines with v, which sums to zero if they have means.
func (l *lines) dots(dst []float64, top int, v []float64) {
	if l.Places == nil {
		kernels.MulVec(dst, l.window(top, top+len(dst)), v)
		return
	}
	kernels.DotRows(dst, l.Block, l.Places[top:][:len(dst)], v)
}

// combine stores the sum of some lines times their factors.
func (l *lines) combine(dst []float64, top int, factors []float64) {
	if l.Places == nil {
		kernels.MulVecTrans(dst, l.window(top, top+len(factors)), factors)
		return
	}
	if kernels.CombineRows(dst, l.Block, l.Places[top:][:len(factors)], factors); l.Means != nil {
		floats.AddConst(-kernels.Dot(l.Means[top:][:len(factors)], factors), dst)
	}
}

// gram adds the products of some lines to h.
func (l *lines) gram(h vec.Block, top int) {
	if l.Places == nil {
		kernels.Gram(h, 1, l.window(top, top+h.Rows), l.window(top, top+h.Rows))
		return
	}
	copies := vec.Block{Rows: h.Rows, Cols: l.Cols, Stride: l.Cols, Data: vec.Borrow(h.Rows * l.Cols)}
	defer vec.Recycle(copies.Data)
	for i := range h.Rows {
		l.combine(vec.Row(copies, i), top+i, []float64{1})
	}
	kernels.Gram(h, 1, copies, copies)
}
