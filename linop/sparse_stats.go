package linop

import (
	"iter"
	"math"

	"github.com/mgvi/mgvi/internal/base/check"
	"github.com/mgvi/mgvi/internal/base/vec"
	"github.com/mgvi/mgvi/kernels"
)

// A mergedLine holds each index of a line once.
type mergedLine[I kernels.Index] struct {
	index  []I
	values []float64
}

// mergedLines yields the lines with repeated entries added up, as anything
// that is not linear in the entries needs them.
func (a *sparse[T, I]) mergedLines() iter.Seq2[int, mergedLine[I]] {
	return func(yield func(int, mergedLine[I]) bool) {
		var merged mergedLine[I]
		var place []int // where in merged each index was last seen
		if a.repeats {
			place = make([]int, a.lines.Cols)
		}
		for i := range a.lines.Rows {
			index, values := a.line(i)
			if a.repeats {
				merged.merge(place, index, func(n int) float64 { return float64(values[n]) })
			} else {
				merged.index = index
				packLine(vec.Resize(&merged.values, len(values)), values, 0)
			}
			if !yield(i, merged) {
				return
			}
		}
	}
}

func (l *mergedLine[I]) merge(place []int, index []I, value func(n int) float64) {
	l.index, l.values = l.index[:0], l.values[:0]
	for n, j := range index {
		if k := place[j]; k < len(l.index) && l.index[k] == j {
			l.values[k] += value(n)
			continue
		}
		place[j] = len(l.index)
		l.index, l.values = append(l.index, j), append(l.values, value(n))
	}
}

func (a *sparse[T, I]) magnitudes(m magnitudes) {
	if !a.byRows {
		m = m.transposed()
	}
	clear(m.cols)
	if a.repeats {
		for i, line := range a.mergedLines() {
			m.rows[i] = sparseMagnitudes(&m, line.index, line.values, m.rowScale[i])
		}
		return
	}
	for i := range m.rows {
		index, values := a.line(i)
		m.rows[i] = sparseMagnitudes(&m, index, values, m.rowScale[i])
	}
}

// sparseMagnitudes merges a row into m.cols and returns its own result.
func sparseMagnitudes[T kernels.Float, I kernels.Index](m *magnitudes, index []I, values []T, rowScale float64) float64 {
	cols, colScale, values := m.cols, m.colScale[:len(m.cols)], values[:len(index)]
	if m.maxima {
		var top uint64
		for n, j := range index {
			top = max(top, absBits(float64(values[n])*colScale[j]))
			raise(&cols[j], float64(values[n])*rowScale)
		}
		return math.Float64frombits(top)
	}
	sum := 0.0
	for n, j := range index {
		a := math.Abs(float64(values[n]))
		sum += a * colScale[j]
		cols[j] += a * rowScale
	}
	return sum
}

// moments takes unshifted sums, since they skip the zeros, and looks again only
// at the columns that prove to be nearly constant.
func (e *sparseEngine[T, I]) moments(dst moments, y, weights []float64) {
	total := newTotals(y, weights)
	switch {
	case e.repeats:
		e.shiftedMoments(dst, y, weights, total)
		return
	case e.byRows:
		e.sumAcrossLines(dst, y, weights)
	default:
		e.sumAlongLines(dst, y, weights)
	}
	again := cancelling(dst, total)
	clear(dst.origin)
	dst.centre(total)
	if len(again) == 0 {
		return
	}
	allowed := budget(e.traits().bytes / 4)
	columns := e.copyColumns(env{}, again, &allowed)
	if columns == nil {
		e.shiftedMoments(dst, y, weights, total)
		return
	}
	m := newMoments(len(again))
	(&sparseEngine[T, I]{sparse: columns}).shiftedMoments(m, y, weights, total)
	for k, j := range again {
		dst.origin[j], dst.mean[j], dst.spread[j], dst.dot[j] = m.origin[k], m.mean[k], m.spread[k], m.dot[k]
	}
}

// cancelling returns the columns whose sums would lose over three digits to
// centring.
func cancelling(m moments, t totals) (cols []int) {
	perWeight := 1 / t.weight
	for j, first := range m.mean {
		if second := m.spread[j]; first != 0 && !(first*(first*perWeight) < 0.999*second && check.IsFinite(second)) {
			cols = append(cols, j)
		}
	}
	return cols
}

func (a *sparse[T, I]) sumAlongLines(dst moments, y, weights []float64) {
	if weights == nil {
		kernels.SparseRowMoments(dst.mean, dst.spread, dst.dot, a.lines, y)
		return
	}
	for j := range dst.mean {
		var s sums
		index, values := a.line(j)
		for n, i := range index {
			s = s.add(float64(values[n]), y[i], weights[i])
		}
		dst.set(j, s)
	}
}

func (a *sparse[T, I]) sumAcrossLines(dst moments, y, weights []float64) {
	columns := make([]sums, len(dst.mean)) // side by side, for one cache miss in place of three
	for i, yi := range y {
		index, values := a.line(i)
		addToSums(columns, index, values, yi, vec.At(weights, i, 1))
	}
	for j, s := range columns {
		dst.set(j, s)
	}
}

// addToSums is kept apart so that its loop has the registers to itself.
//
//go:noinline
func addToSums[T kernels.Float, I kernels.Index](columns []sums, index []I, values []T, y, w float64) {
	values = values[:len(index)]
	for n, j := range index {
		columns[j] = columns[j].add(float64(values[n]), y, w)
	}
}

// shiftedMoments measures each column from its entry in the heaviest row.
func (e *sparseEngine[T, I]) shiftedMoments(dst moments, y, weights []float64, total totals) {
	cols := len(dst.mean)
	if len(y) > 0 {
		e.pack(asColumn(dst.origin), total.heaviest, vec.Sequence(0, cols), nil)
	}
	columns := make([]struct {
		sums
		stored totals
	}, cols)
	for k, line := range e.mergedLines() {
		for n, across := range line.index {
			i, j := k, int(across)
			if !e.byRows {
				i, j = j, i
			}
			c, w := &columns[j], vec.At(weights, i, 1)
			c.sums = c.add(line.values[n]-dst.origin[j], y[i], w)
			c.stored = c.stored.add(y[i], w)
		}
	}
	for j, c := range columns {
		if c.stored.positive < total.positive {
			zero, weight := -dst.origin[j], max(total.weight-c.stored.weight, 0)
			c.first += weight * zero
			c.second += weight * zero * zero
			c.cross += (total.y - c.stored.y) * zero
		}
		dst.set(j, c.sums)
	}
	dst.centre(total)
}
