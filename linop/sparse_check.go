package linop

import (
	"fmt"
	"slices"

	"github.com/mgvi/mgvi/kernels"
)

func (a *sparse[T, I]) names() (line, across string) {
	if a.byRows {
		return "row", "column"
	}
	return "column", "row"
}

func (a *sparse[T, I]) checkStarts() error {
	s := a.lines
	line, _ := a.names()
	switch {
	case len(s.Start)-1 != s.Rows:
		return fmt.Errorf("start has length %d, want one more than the %d %ss", len(s.Start), s.Rows, line)
	case int(I(s.Rows)) != s.Rows:
		return fmt.Errorf("%d %ss are too many for indices of type %T", s.Rows, line, I(0))
	case len(s.Index) != len(s.Values):
		return fmt.Errorf("%d indices for %d values", len(s.Index), len(s.Values))
	case s.Start[0] != 0:
		return fmt.Errorf("start[0] is %d, want 0", s.Start[0])
	case int64(s.Start[s.Rows]) > int64(len(s.Values)):
		return fmt.Errorf("start[%d] is %d, beyond the %d values", s.Rows, s.Start[s.Rows], len(s.Values))
	}
	for i := range s.Rows {
		if s.Start[i] > s.Start[i+1] {
			return fmt.Errorf("start[%d] is %d, less than the %d before it", i+1, s.Start[i+1], s.Start[i])
		}
	}
	return nil
}

// scanIndices checks the range of each index, and finds out sorted and repeats.
func (a *sparse[T, I]) scanIndices() error {
	if kernels.SparseIncreasing(a.lines) {
		return nil
	}
	var scratch []I
	for i := range a.lines.Rows {
		index, _ := a.line(i)
		if increasing(index, a.lines.Cols) {
			continue
		}
		for k, j := range index {
			if j < 0 || int64(j) >= int64(a.lines.Cols) {
				_, across := a.names()
				return fmt.Errorf("index[%d] is %d, but the %d %ss count from 0", int(a.lines.Start[i])+k, j, a.lines.Cols, across)
			}
		}
		a.sorted = a.sorted && slices.IsSorted(index)
		if !a.repeats {
			scratch = append(scratch[:0], index...)
			slices.Sort(scratch)
			a.repeats = !increasing(scratch, a.lines.Cols)
		}
	}
	return nil
}

// increasing reports whether 0 ≤ index[0] < index[1] < … < limit.
func increasing[I kernels.Index](index []I, limit int) bool {
	last := I(-1)
	for _, j := range index {
		if j <= last {
			return false
		}
		last = j
	}
	return int64(last) < int64(limit)
}
