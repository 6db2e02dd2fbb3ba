package narrow

import (
	"math"
	"unsafe"
)

func shorts(words []float64) []int16 {
	return unsafe.Slice((*int16)(unsafe.Pointer(&words[0])), 4*len(words))
}

func (l *Lines) roundGeneric(dst []int16, v []float64, shift, scale float64) {
	last := len(dst) - run
	for i, w := range l.weights {
		from := i
		if i >= last {
			from -= len(dst) - l.entries
		}
		dst[i] = int16(math.RoundToEven((v[from] - shift) * w * scale))
	}
}

func dot(a, b []float64) float64 {
	x, y := shorts(a), shorts(b)
	var sum int32
	for i, v := range x {
		sum += int32(v) * int32(y[i])
	}
	return float64(sum)
}
