package kernels

import "unsafe"

// SparseIncreasing reports whether every row's columns are in range and strictly increase.
func SparseIncreasing[T Float, I Index](a Sparse[T, I]) bool {
	a.check()
	// They do if they fall only between rows, and each row's ends are in range.
	// Counting in one flat sweep spares a mispredicted branch for each row.
	const run = 1024 // rows whose indices are still in cache for their ends
	for start := a.Start; a.Rows > 0 && len(start) > 1; start = start[min(run, len(start)-1):] {
		bounds := start[:min(run+1, len(start))]
		falls, last := countFalls(a.Index[bounds[0]:bounds[len(bounds)-1]]), I(-1)
		for k, to := range bounds[1:] {
			if bounds[k] == to {
				continue
			}
			first, end := a.Index[bounds[k]], a.Index[to-1]
			if first < 0 || int64(end) >= int64(a.Cols) {
				return false
			}
			falls, last = falls-oneIf(first <= last), end
		}
		if falls != 0 {
			return false
		}
	}
	return true
}

// countFalls counts the indices that are no greater than the one before.
func countFalls[I Index](index []I) (falls int) {
	const line = 16
	for accelerated && unsafe.Sizeof(I(0)) == 4 && len(index) > line {
		n := min(len(index)-1, longestRun) &^ (line - 1)
		falls += n - int(countRisesAsm((*int32)(unsafe.Pointer(&index[0])), n/2))
		index = index[n:]
		allowPreemption()
	}
	for k := 1; k < len(index); k++ {
		falls += oneIf(index[k] <= index[k-1])
	}
	return falls
}

// oneIf compiles to no branch.
func oneIf(condition bool) int {
	if condition {
		return 1
	}
	return 0
}
