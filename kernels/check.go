package kernels

import "math/bits"

const (
	badLength = "kernels: length mismatch"
	badShape  = "kernels: matrix shape does not fit its data"
	badIndex  = "kernels: index out of range"
)

func need(ok bool, failure string) {
	if !ok {
		panic(failure)
	}
}

// absentOr reports whether an optional vector is nil or has length n.
func absentOr(v []float64, n int) bool { return v == nil || len(v) == n }

// fits reports whether a matrix of the given shape lies within length
// elements, with no two rows overlapping.
func fits(rows, cols, stride, length int) bool {
	if rows <= 0 || cols <= 0 {
		return rows >= 0 && cols >= 0
	}
	overflow, lastRow := bits.Mul(uint(rows-1), uint(stride))
	return (stride >= cols || rows == 1) && cols <= length && overflow == 0 && lastRow <= uint(length-cols)
}

// within reports whether every index is in [0, n).
func within(indices []int, n int) bool {
	for _, i := range indices {
		if uint(i) >= uint(n) {
			return false
		}
	}
	return true
}
