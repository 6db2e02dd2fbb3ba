package linop

import (
	"slices"

	"github.com/mgvi/mgvi/kernels"
)

type sparseEngine[T kernels.Float, I kernels.Index] struct {
	*sparse[T, I]
	x      []float64
	wanted columnSet
}

// A columnSet finds the places of a column in a list that may repeat it.
// Places count from 1 here, so that 0 can mean none.
type columnSet struct {
	first []int32 // by column
	next  []int32 // by place
}

func (s *columnSet) add(cols []int, width int) {
	if s.first == nil {
		s.first = make([]int32, width)
	}
	resize(&s.next, len(cols)+1)
	for k, j := range cols {
		s.next[k+1], s.first[j] = s.first[j], int32(k+1)
	}
}

func (s *columnSet) remove(cols []int) {
	for _, j := range cols {
		s.first[j] = 0
	}
}

func (e *sparseEngine[T, I]) applyColumns(dst []float64, cols []int, coef []float64) {
	if e.byRows {
		scatterApply(e, dst, resize(&e.x, e.lines.Cols), cols, coef)
		return
	}
	clear(dst)
	for k, j := range cols {
		index, values := e.line(j)
		c := coef[k]
		for n, i := range index {
			dst[i] += c * float64(values[n])
		}
	}
}

func (e *sparseEngine[T, I]) pack(dst kernels.Matrix[float64], firstRow int, cols []int, shift []float64) {
	for k := range cols {
		clear(rowOf(dst, k))
	}
	if e.byRows {
		e.addRows(dst, firstRow, cols)
	} else {
		for k, j := range cols {
			e.addLine(rowOf(dst, k), j, firstRow)
		}
	}
	for k, s := range shift {
		packLine(rowOf(dst, k), rowOf(dst, k), s)
	}
}

func (e *sparseEngine[T, I]) addRows(dst kernels.Matrix[float64], firstRow int, cols []int) {
	e.wanted.add(cols, e.lines.Cols)
	defer e.wanted.remove(cols)
	for i := range dst.Cols {
		index, values := e.line(firstRow + i)
		for n, j := range index {
			for k := e.wanted.first[j]; k > 0; k = e.wanted.next[k] {
				dst.Data[int(k-1)*dst.Stride+i] += float64(values[n])
			}
		}
	}
}

// addLine adds to dst the entries of a line from the given index on.
func (a *sparse[T, I]) addLine(dst []float64, line, first int) {
	index, values := a.line(line)
	n := 0
	if a.sorted && int(I(first)) == first {
		n, _ = slices.BinarySearch(index, I(first))
	}
	for ; n < len(index); n++ {
		if i := int(index[n]) - first; uint(i) < uint(len(dst)) {
			dst[i] += float64(values[n])
		} else if a.sorted {
			break
		}
	}
}

// copyColumns returns A[:,cols] in compressed columns, or nil if the budget
// does not cover that.
func (a *sparse[T, I]) copyColumns(cols []int, budget *budget) node {
	if a.byRows {
		return a.transposeColumns(cols, budget)
	}
	sizes := make([]I, len(cols))
	for k, j := range cols {
		sizes[k] = a.lines.Start[j+1] - a.lines.Start[j]
	}
	c := a.newColumns(sizes, budget)
	if c == nil {
		return nil
	}
	for k, j := range cols {
		index, values := a.line(j)
		copy(c.lines.Index[c.lines.Start[k]:], index)
		copy(c.lines.Values[c.lines.Start[k]:], values)
	}
	return c
}

// transposeColumns is copyColumns for compressed rows. It reads all the indices
// once, and then only the entries that it copies.
func (a *sparse[T, I]) transposeColumns(cols []int, budget *budget) node {
	s := a.lines
	var wanted columnSet
	wanted.add(cols, s.Cols)
	var hits []I
	sizes := make([]I, len(cols))
	limit := int64(*budget) / a.entryBytes()
	for n, j := range s.Index[s.Start[0]:s.Start[s.Rows]] {
		if wanted.first[j] == 0 {
			continue
		}
		if int64(len(hits)) >= limit {
			return nil
		}
		hits = append(hits, s.Start[0]+I(n))
		for k := wanted.first[j]; k > 0; k = wanted.next[k] {
			sizes[k-1]++
		}
	}
	c := a.newColumns(sizes, budget)
	if c == nil {
		return nil
	}
	c.sorted = true
	free := append(sizes[:0], c.lines.Start[:len(cols)]...)
	row := I(0)
	for _, n := range hits {
		for s.Start[row+1] <= n {
			row++
		}
		for k := wanted.first[s.Index[n]]; k > 0; k = wanted.next[k] {
			c.lines.Index[free[k-1]], c.lines.Values[free[k-1]] = row, s.Values[n]
			free[k-1]++
		}
	}
	return c
}

// newColumns allocates compressed columns of the given sizes, within budget.
func (a *sparse[T, I]) newColumns(sizes []I, budget *budget) *sparse[T, I] {
	start := make([]I, len(sizes)+1)
	var total int64
	for k, size := range sizes {
		total += int64(size)
		start[k+1] = I(total)
	}
	if !budget.spend(total * a.entryBytes()) {
		return nil
	}
	rows, _ := a.Dims()
	return &sparse[T, I]{
		lines:   kernels.Sparse[T, I]{Rows: len(sizes), Cols: rows, Start: start, Index: make([]I, total), Values: make([]T, total)},
		sorted:  a.sorted,
		repeats: a.repeats,
	}
}
