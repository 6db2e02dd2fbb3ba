package kernels

import "iter"

// The runtime cannot stop a goroutine that is in assembly, and a garbage
// collection waits for every goroutine. So each call into assembly gets a
// bounded piece of work, and between calls comes a function prologue, which is
// where a goroutine notices a request to stop.

// longestRun bounds the elements in one call of a vector kernel. A wrapper
// recurses on the halves of anything longer, which also makes its sums pairwise.
const longestRun = 1 << 14

// middle returns where to cut a long vector: between cache lines.
func middle(v []float64) int { return len(v) / 2 &^ 7 }

// allowPreemption lets the runtime stop this goroutine. Only a function that
// calls another is given the prologue for that.
//
//go:noinline
func allowPreemption() { leaf() }

//go:noinline
func leaf() {}

// A block is the rows [top, bottom) and columns [left, right) of a matrix.
type block struct{ top, bottom, left, right int }

func (b block) rows(v []float64) []float64 { return v[b.top:b.bottom] }
func (b block) cols(v []float64) []float64 { return v[b.left:b.right] }

// blocks cuts a matrix into pieces for one call each, none of them empty.
func blocks(rows, cols int) iter.Seq[block] {
	return tiles(rows, cols, blockRows(rows, cols), blockCols)
}

// rowOverhead is the cost of starting a row, in elements.
const rowOverhead = 16

// blockRows returns the height of a matrix's blocks.
func blockRows(rows, cols int) int {
	cost := uint32(min(cols, blockCols) + rowOverhead)
	if rows < callElements && uint64(rows)*uint64(cost) <= callElements {
		return rows
	}
	if !accelerated {
		return len(zeros) // Go code can be stopped anywhere
	}
	// With an odd number of panels, a panel's rows are less likely to compete
	// for the same cache sets.
	panels := int(callElements / panelRows / cost)
	return (max(panels-1, 0) | 1) * panelRows
}

// tiles covers a matrix row by row with blocks of at most the given size, and
// allows preemption between them.
func tiles(rows, cols, height, width int) iter.Seq[block] {
	return func(yield func(block) bool) {
		for b := (block{}); b.bottom < rows && cols > 0; {
			b.top, b.bottom, b.right = b.bottom, b.bottom+min(height, rows-b.bottom), 0
			for b.right < cols {
				b.left, b.right = b.right, b.right+min(width, cols-b.right)
				if b.top > 0 || b.left > 0 {
					allowPreemption()
				}
				if !yield(b) {
					return
				}
			}
		}
	}
}

// zero is clear in pieces, since the runtime's clear is assembly too.
func zero(v []float64) {
	for ; len(v) > longestRun; v = v[longestRun:] {
		clear(v[:longestRun])
		allowPreemption()
	}
	clear(v)
}

// zeros stands in for a block's share of a nil vector. It is never written, so
// it takes no memory.
var zeros [blockCols]float64

// orZeros returns v[from:to], or as many zeros if v is nil.
func orZeros(v []float64, from, to int) []float64 {
	if v == nil {
		return zeros[:to-from]
	}
	return v[from:to]
}
