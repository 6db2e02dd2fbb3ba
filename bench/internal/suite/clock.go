package suite

import (
	"math"
	"time"
)

// Shortest calls f until span has passed, and at least once, and returns its
// shortest time. It stops at an error.
func Shortest(span time.Duration, f func() error) (time.Duration, error) {
	best := time.Duration(math.MaxInt64)
	for first := time.Now(); ; {
		start := time.Now()
		err := f()
		best = min(best, time.Since(start))
		if err != nil || time.Since(first) >= span {
			return best, err
		}
	}
}
