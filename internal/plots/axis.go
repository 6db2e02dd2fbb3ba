package plots

import (
	"math"
	"strconv"

	"gonum.org/v1/plot"
)

// finish gives an axis its scale, and a range that is not empty, widened at
// each end by a share of itself.
func finish(a *plot.Axis, log bool, pad float64) {
	low, high := a.Min, a.Max
	if low > high {
		low, high = 1, 1
	}
	a.Tick.Marker = plot.TickerFunc(linearTicks)
	if log {
		a.Scale, a.Tick.Marker = plot.LogScale{}, plot.TickerFunc(logTicks)
		low, high = math.Log10(low), math.Log10(high)
	}
	pad *= high - low
	if size := max(math.Abs(low), math.Abs(high)); high-low <= 1e-9*size {
		if pad = size / 2; log || size == 0 {
			pad = 1
		}
	}
	if a.Min, a.Max = low-pad, high+pad; log {
		a.Min, a.Max = math.Pow(10, max(a.Min, -300)), math.Pow(10, min(a.Max, 300))
	}
}

// linearTicks marks multiples of 1, 2 or 5 times a power of ten.
func linearTicks(low, high float64) (ticks []plot.Tick) {
	const most = 8
	step := math.Pow(10, math.Floor(math.Log10((high-low)/most)))
	for _, factor := range [...]float64{2, 2.5, 2} {
		if (high-low)/step > most {
			step *= factor
		}
	}
	for i := range most + 1 {
		if v := (math.Ceil(low/step) + float64(i)) * step; v <= high {
			ticks = append(ticks, tick(v))
		}
	}
	return ticks
}

// logTicks marks powers of ten, few enough to be read.
func logTicks(low, high float64) (ticks []plot.Tick) {
	const slack = 1e-9
	first, last := int(math.Ceil(math.Log10(low)-slack)), int(math.Floor(math.Log10(high)+slack))
	if last <= first {
		return linearTicks(low, high)
	}
	stride := (last-first)/8 + 1
	for e := first; e <= last; e++ {
		t := tick(math.Pow10(e))
		if e%stride != 0 {
			t.Label = ""
		}
		ticks = append(ticks, t)
	}
	return ticks
}

func tick(v float64) plot.Tick {
	short, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'g', 12, 64), 64)
	return plot.Tick{Value: v, Label: strconv.FormatFloat(short, 'g', -1, 64)}
}
