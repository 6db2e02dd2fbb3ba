// Package turns compares ways to do the same work within one Go benchmark. They
// take short turns, so that a drift in the machine's speed falls on all alike.
package turns

import (
	"slices"
	"testing"
	"time"
)

// A Contender is one way to do the work.
type Contender struct {
	Name          string
	Work          func()
	Before, After func() // optional, and not timed: run around each turn
}

const turn = 5 * time.Millisecond

// Race gives each contender a turn in each iteration of b. It reports their
// median times, as µs-NAME, and the median of how many times as fast the last is
// as each of the others, as x-NAME.
func Race(b *testing.B, contenders ...Contender) {
	calls := make([]int, len(contenders))
	for i, c := range contenders {
		for calls[i] = 1; c.seconds(calls[i])*float64(calls[i]) < turn.Seconds()/2; {
			calls[i] *= 2
		}
	}
	last := len(contenders) - 1
	times, ratios := make([][]float64, len(contenders)), make([][]float64, last)
	for round := 0; b.Loop(); round++ {
		for i, c := range contenders {
			times[i] = append(times[i], c.seconds(calls[i]))
		}
		for i := range ratios {
			ratios[i] = append(ratios[i], times[i][round]/times[last][round])
		}
	}
	b.ReportMetric(0, "ns/op")
	for i, c := range contenders {
		b.ReportMetric(1e6*median(times[i]), "µs-"+c.Name)
		if i < last {
			b.ReportMetric(median(ratios[i]), "x-"+c.Name)
		}
	}
}

// seconds takes a turn, and returns the mean time of a call. The first half
// fills the caches and wakes the threads, and does not count.
func (c Contender) seconds(calls int) float64 {
	if c.Before != nil {
		c.Before()
	}
	if c.After != nil {
		defer c.After()
	}
	var start time.Time
	for range 2 {
		start = time.Now()
		for range calls {
			c.Work()
		}
	}
	return time.Since(start).Seconds() / float64(calls)
}

func median(v []float64) float64 {
	slices.Sort(v)
	return v[len(v)/2]
}
