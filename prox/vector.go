package prox

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/mgvi/mgvi/internal/base/check"
	"github.com/mgvi/mgvi/internal/base/vec"
	"github.com/mgvi/mgvi/kernels"
)

const smallestNormal = 0x1p-1022

// rounding is the relative error forgiven when a vector of length n is tested
// against a set: about 1e-12, plus what a sum of n terms can lose.
func rounding(n int) float64 { return (4096 + 4*float64(n)) * vec.Epsilon }

// indicator returns 0 if excess ≤ 0, +Inf if it is positive, and NaN for NaN.
func indicator(excess float64) float64 {
	if excess <= 0 {
		return 0
	}
	return excess * math.Inf(1)
}

// atMost is the indicator of size ≤ limit, for a size computed from n entries
// that may each be off by slack.
func atMost(size, limit float64, n int, slack float64) float64 {
	return indicator(size - limit - rounding(n)*limit - float64(n)*slack)
}

// negligible is the indicator of a violation that rounding x would explain.
func negligible(violation float64, x []float64, slack float64) float64 {
	return indicator(violation - rounding(len(x))*norm(x) - float64(len(x))*slack - smallestNormal)
}

// beyond is positive if v is outside [lower, upper] by more than rounding.
func beyond(v, lower, upper float64) float64 {
	return max(lower-rounding(1)*math.Abs(lower)-v, v-upper-rounding(1)*math.Abs(upper))
}

// inInterval is the indicator of lower ≤ x ≤ upper.
func inInterval(x []float64, lower, upper, slack float64) float64 {
	var excess float64
	for _, v := range x {
		excess = max(excess, beyond(v, lower, upper))
	}
	return indicator(excess - slack)
}

// clamp returns the point of [lower, upper] nearest to v, and NaN for NaN.
func clamp(v, lower, upper float64) float64 { return min(max(v, lower), upper) }

// soft moves v towards zero by t, and stops there.
func soft(v, t float64) float64 { return v - clamp(v, -t, t) }

// clampAll projects v on the interval [lower, upper].
func clampAll(dst, v []float64, lower, upper float64) {
	mustMatch(dst, v)
	for i, vi := range v {
		dst[i] = clamp(vi, lower, upper)
	}
}

// shrinkAll sets dst to what clampAll would take away from v.
func shrinkAll(dst, v []float64, lower, upper float64) {
	mustMatch(dst, v)
	for i, vi := range v {
		dst[i] = vi - clamp(vi, lower, upper)
	}
}

// entry reads a vector that may be empty, or one number that stands for all.
func entry(v []float64, i int, absent float64) float64 {
	switch len(v) {
	case 0:
		return absent
	case 1:
		return v[0]
	}
	return v[i]
}

// subtract sets dst = v − scale·c, with c read through entry.
func subtract(dst, v []float64, scale float64, c []float64) {
	if len(c) > 1 {
		kernels.Update(dst, v, scale, c)
		return
	}
	mustMatch(dst, v)
	shift := scale * entry(c, 0, 0)
	for i, vi := range v {
		dst[i] = vi - shift
	}
}

// dot returns cᵀx, with c read through entry.
func dot(c, x []float64) float64 {
	if len(c) > 1 {
		return kernels.Dot(c, x)
	}
	return entry(c, 0, 0) * floats.Sum(x)
}

// safeSquares reports whether a sum of squares is clear of overflow and underflow.
func safeSquares(sum float64) bool { return sum > 0x1p-900 && sum < 0x1p1000 }

// norm returns ‖x‖₂, taking the slower scaled sum only when it has to.
func norm(x []float64) float64 {
	if sum := kernels.Dot(x, x); safeSquares(sum) {
		return math.Sqrt(sum)
	}
	largest := kernels.MaxAbs(x)
	if largest == 0 || !check.IsFinite(largest) {
		return largest
	}
	var sum float64
	for _, v := range x {
		sum += (v / largest) * (v / largest)
	}
	return largest * math.Sqrt(sum)
}

// scale sets dst = factor·v. A factor of zero keeps NaNs and gives no −0.
func scale(dst []float64, factor float64, v []float64) {
	if factor == 0 {
		clampAll(dst, v, 0, 0)
		return
	}
	floats.ScaleTo(dst, factor, v)
}

func assign(dst, v []float64) {
	mustMatch(dst, v)
	copy(dst, v)
}

// scratch is working memory. Pooling it lets operators be stateless values and
// still not allocate.
type scratch struct{ data []float64 }

var scratchPool = sync.Pool{New: func() any { return new(scratch) }}

// borrow returns n numbers of arbitrary content, and the handle to release.
func borrow(n int) ([]float64, *scratch) {
	s := scratchPool.Get().(*scratch)
	if len(s.data) < n {
		s.data = make([]float64, n)
	}
	return s.data[:n:n], s
}

func (s *scratch) release() { scratchPool.Put(s) }
