package linop

import (
	"math"

	"github.com/mgvi/mgvi/internal/base/vec"
	"github.com/mgvi/mgvi/kernels"
)

func (e *denseEngine[T]) moments(dst moments, y, weights []float64) {
	total := newTotals(y, weights)
	shift := dst.origin
	switch {
	case len(y) == 0:
		clear(shift)
	case e.byRows:
		packLine(shift, vec.Row(e.lines, total.heaviest), 0)
	default:
		for j := range shift {
			shift[j] = float64(e.lines.Data[j*e.lines.Stride+total.heaviest])
		}
	}
	switch {
	case weights != nil && e.byRows:
		weightedSumsAcross(dst, e.lines, y, weights)
	case weights != nil:
		for j := range shift {
			dst.set(j, weightedSumsAlong(vec.Row(e.lines, j), shift[j], y, weights))
		}
	case e.byRows:
		kernels.ColumnMoments(dst.mean, dst.spread, dst.dot, e.lines, shift, y)
	default:
		kernels.RowMoments(dst.mean, dst.spread, dst.dot, e.lines, shift, y)
	}
	dst.centre(total)
}

func weightedSumsAlong[T kernels.Float](column []T, origin float64, y, weights []float64) (s sums) {
	y, weights = y[:len(column)], weights[:len(column)]
	for i, v := range column {
		s = s.add(float64(v)-origin, y[i], weights[i])
	}
	return s
}

// weightedSumsAcross takes two rows at a time, which halves the traffic in sums.
func weightedSumsAcross[T kernels.Float](dst moments, a kernels.Matrix[T], y, weights []float64) {
	dst.clearSums()
	for i := 0; i < a.Rows; i += 2 {
		k, wk := i, 0.0 // an odd row out is paired with itself
		if i+1 < a.Rows {
			k, wk = i+1, weights[i+1]
		}
		addRowPair(&dst, vec.Row(a, i), vec.Row(a, k), y[i], y[k], weights[i], wk)
	}
}

func addRowPair[T kernels.Float](dst *moments, a, b []T, ya, yb, wa, wb float64) {
	n := len(a)
	b, origin, first, second, cross := b[:n], dst.origin[:n], dst.mean[:n], dst.spread[:n], dst.dot[:n]
	for j, v := range a {
		s := sums{first[j], second[j], cross[j]}
		s = s.add(float64(v)-origin[j], ya, wa).add(float64(b[j])-origin[j], yb, wb)
		first[j], second[j], cross[j] = s.first, s.second, s.cross
	}
}

func (a *dense[T]) magnitudes(m magnitudes) {
	if !a.byRows {
		m = m.transposed()
	}
	if !m.maxima {
		kernels.AbsMulVecBoth(m.rows, m.cols, a.lines, m.colScale, m.rowScale)
		return
	}
	clear(m.cols)
	for i := range m.rows {
		m.rows[i] = denseMaximum(&m, vec.Row(a.lines, i), m.rowScale[i])
	}
}

// denseMaximum merges a row into m.cols and returns its own result. New maxima are
// rare, so the branches are predicted. NaN takes them too.
func denseMaximum[T kernels.Float](m *magnitudes, row []T, rowScale float64) (top float64) {
	cols, colScale := m.cols[:len(row)], m.colScale[:len(row)]
	for j, v := range row {
		a := math.Abs(float64(v))
		if scaled := a * colScale[j]; !(scaled <= top) {
			top = max(top, scaled)
		}
		if scaled := a * rowScale; !(scaled <= cols[j]) {
			cols[j] = max(cols[j], scaled)
		}
	}
	return top
}
