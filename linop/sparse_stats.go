package linop

import (
	"iter"
	"math"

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
				packLine(resize(&merged.values, len(values)), values, 0)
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
	for i, line := range a.mergedLines() {
		result := 0.0
		for n, j := range line.index {
			v := math.Abs(line.values[n])
			result = m.merge(result, v*m.colScale[j])
			m.cols[j] = m.merge(m.cols[j], v*m.rowScale[i])
		}
		m.rows[i] = result
	}
}

// moments takes unshifted sums where it can, since they skip the zeros, and
// starts again only if some column proves to be nearly constant.
func (e *sparseEngine[T, I]) moments(dst moments, y, weights []float64) {
	total := newTotals(y, weights)
	if !e.repeats {
		if e.byRows {
			e.sumAcrossLines(dst, y, weights)
		} else {
			e.sumAlongLines(dst, y, weights)
		}
		if !cancels(dst, total) {
			clear(dst.origin)
			dst.centre(total)
			return
		}
	}
	e.shiftedMoments(dst, y, weights, total)
}

// cancels reports whether centring would cost a column's sums over three digits.
func cancels(m moments, t totals) bool {
	for j, first := range m.mean {
		if second := m.spread[j]; first != 0 && !(first*(first/t.weight) < 0.999*second && isFinite(second)) {
			return true
		}
	}
	return false
}

func (a *sparse[T, I]) sumAlongLines(dst moments, y, weights []float64) {
	for j := range dst.mean {
		index, values := a.line(j)
		dst.set(j, sumLine(index, values, y, weights))
	}
}

func sumLine[T kernels.Float, I kernels.Index](index []I, values []T, y, weights []float64) (s sums) {
	values = values[:len(index)]
	if weights != nil {
		for n, i := range index {
			s = s.add(float64(values[n]), y[i], weights[i])
		}
		return s
	}
	for n, i := range index {
		s = s.add(float64(values[n]), y[i], 1)
	}
	return s
}

func (a *sparse[T, I]) sumAcrossLines(dst moments, y, weights []float64) {
	columns := make([]sums, len(dst.mean)) // side by side, for one cache miss in place of three
	for i, yi := range y {
		index, values := a.line(i)
		w := at(weights, i, 1)
		for n, j := range index {
			columns[j] = columns[j].add(float64(values[n]), yi, w)
		}
	}
	for j, s := range columns {
		dst.set(j, s)
	}
}

// shiftedMoments measures each column from its entry in the heaviest row.
func (e *sparseEngine[T, I]) shiftedMoments(dst moments, y, weights []float64, total totals) {
	cols := len(dst.mean)
	if len(y) > 0 {
		e.pack(asColumn(dst.origin), total.heaviest, sequence(0, cols), nil)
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
			c, w := &columns[j], at(weights, i, 1)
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
