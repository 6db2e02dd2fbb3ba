// Package scratch recycles the work arrays of short solves, for which zeroing
// and collecting fresh ones would take a third of the time.
package scratch

import (
	"math/bits"
	"sync"
)

// pools[k] holds arrays of 2ᵏ entries. Larger ones are left to the collector.
var pools [23]sync.Pool

// Get returns n entries of any value, and may leave room beyond them.
func Get(n int) []float64 {
	class := bits.Len(uint(max(n, 1) - 1))
	if class >= len(pools) {
		return make([]float64, n)
	}
	if array, ok := pools[class].Get().(*[]float64); ok {
		return (*array)[:n]
	}
	return make([]float64, n, 1<<class)
}

// Put takes back what Get returned, or nil. Nothing may refer to it afterwards.
func Put(array []float64) {
	if class := bits.Len(uint(cap(array))) - 1; class >= 0 && class < len(pools) {
		pools[class].Put(&array)
	}
}

// Grow returns array with n entries, of which those it had are kept.
func Grow(array []float64, n int) []float64 {
	if n <= cap(array) {
		return array[:n]
	}
	grown := Get(n)
	copy(grown, array)
	Put(array)
	return grown
}

// Square returns a square matrix of at least the given order, with its stride.
// That is an odd number of cache lines, which spreads a column over the cache.
func Square(order int) (array []float64, stride int) {
	stride = (order+order/4)&^7 + 8 | 8
	array = Get(stride * stride)
	for (stride+16)*(stride+16) <= cap(array) {
		stride += 16
	}
	return array[:stride*stride], stride
}
