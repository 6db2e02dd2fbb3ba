package kernels

import (
	"fmt"
	"math"
	"os"
	"runtime"
	"runtime/metrics"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
)

// largeShapes are cut into blocks by rows, by columns, or both.
func largeShapes() [][2]int {
	shapes := [][2]int{{callElements/rowOverhead + 3, 1}, {1, blockCols + 3}}
	if testing.Short() {
		return shapes
	}
	return append(shapes, [2]int{panelRows + 1, blockCols + 3}, [2]int{801, 1003})
}

func TestDenseLarge(t *testing.T) {
	narrow, s := denseCases[float32](), newStage(t)
	for _, shape := range largeShapes() {
		p := drawProblem[float64](exactData(), shape[0], shape[1], 1)
		q := drawProblem[float32](exactData(), shape[0], shape[1], 1)
		bare := p
		bare.u, bare.b = nil, nil
		for i, k := range denseCases[float64]() {
			label, want := fmt.Sprint(k.name, ", shape ", shape), k.formula(p)
			expect(t, label, k.kernel(p, s.result), want, 0)
			expect(t, label+", float32", narrow[i].kernel(q, s.result), want, 0)
			if min(shape[0], shape[1]) == 1 {
				expect(t, label+", with nil", k.kernel(bare, s.result), k.formula(bare), 0)
			}
		}
	}
}

func TestDenseStreamed(t *testing.T) {
	if testing.Short() {
		t.Skip("needs a matrix larger than the cache")
	}
	testDenseStreamed[float64](t)
	testDenseStreamed[float32](t)
}

func testDenseStreamed[T Float](t *testing.T) {
	// Copies of a small matrix, one below the other.
	const rows, cols, copies = 61, 67, cachedElements/(61*67) + 1
	p := drawProblem[T](exactData(), rows, cols, 0)
	a := Matrix[T]{copies * rows, cols, cols, slices.Repeat(p.a.Data, copies)}
	ax, aty, want := make(floats, a.Rows), make(floats, cols), p.aty(p.y)
	MulVecBoth(ax, aty, a, p.x, slices.Repeat(p.y, copies))
	for j := range want {
		want[j] *= copies
	}
	expect(t, "streamed", []floats{ax, aty}, []floats{slices.Repeat(p.ax(), copies), want}, 0)
}

// Pages that are never written take no memory, but reading them takes a while.
func TestMoreThanTwoBillionElements(t *testing.T) {
	if os.Getenv("MGVI_HUGE") != "1" || math.MaxInt == math.MaxInt32 {
		t.Skip("set MGVI_HUGE=1 on a 64-bit system; needs 9 GB of address space")
	}
	rows, cols := 1<<16+64, 1<<15
	a := Matrix[float32]{rows, cols, cols, make([]float32, rows*cols)}
	last, x, y := rows-1, slices.Repeat(floats{1}, cols), slices.Repeat(floats{2}, rows)
	a.row(0)[0], a.row(last)[cols-1] = 3, 5
	ends := func(n int, first, last float64) floats {
		return slices.Concat(floats{first}, make(floats, n-2), floats{last})
	}
	byRow, byCol := fill(3, func() floats { return make(floats, rows) }), fill(3, func() floats { return make(floats, cols) })

	MulVec(byRow[0], a, x)
	MulVecBoth(byRow[1], byCol[0], a, x, y)
	Normal(byCol[1], byRow[2], a, x, nil)
	MulVecTrans(byCol[2], a, y)
	expect(t, "Ax", byRow, slices.Repeat([]floats{ends(rows, 3, 5)}, 3), 0)
	expect(t, "Aᵀy", byCol, []floats{ends(cols, 6, 10), ends(cols, 9, 25), ends(cols, 6, 10)}, 0)

	ColumnMoments(byCol[0], byCol[1], byCol[2], a, nil, y)
	expect(t, "ColumnMoments", byCol, []floats{ends(cols, 3, 5), ends(cols, 9, 25), ends(cols, 6, 10)}, 0)
	RowMoments(byRow[0], byRow[1], byRow[2], a, nil, x)
	expect(t, "RowMoments", byRow, []floats{ends(rows, 3, 5), ends(rows, 9, 25), ends(rows, 3, 5)}, 0)

	CombineRows(byCol[0], a, []int{last, 0}, floats{1, 2})
	PackColumns(Matrix[float64]{1, rows, rows, byRow[0]}, a, []int{cols - 1}, nil)
	expect(t, "chosen lines", []floats{byCol[0], byRow[0]}, []floats{ends(cols, 6, 5), ends(rows, 0, 5)}, 0)
}

// BenchmarkCollectorWait collects garbage during products over a 2 GB matrix,
// and reports how long the collector waited for the world to stop.
func BenchmarkCollectorWait(b *testing.B) {
	rows, cols := 1<<14, 1<<14
	if runtime.GOMAXPROCS(0) < 2 || math.MaxInt == math.MaxInt32 {
		b.Skip("needs two threads and a 64-bit system")
	}
	a := Matrix[float64]{rows, cols, cols, slices.Repeat(floats{1}, rows*cols)}
	dst, r, x := make(floats, cols), make(floats, rows), make(floats, cols)
	var done atomic.Bool
	var products sync.WaitGroup
	products.Go(func() {
		for !done.Load() {
			Normal(dst, r, a, x, nil)
		}
	})
	before := stoppingTimes()
	for b.Loop() {
		runtime.GC()
	}
	after := stoppingTimes()
	done.Store(true)
	products.Wait()

	var waits floats // each rounded up to the top of its bucket
	for i, count := range after.Counts {
		waits = append(waits, slices.Repeat(floats{after.Buckets[i+1] * 1e3}, int(count-before.Counts[i]))...)
	}
	b.ReportMetric(waits[len(waits)/2], "median-ms")
	b.ReportMetric(waits[len(waits)*99/100], "p99-ms")
	b.ReportMetric(waits[len(waits)-1], "max-ms")
}

func stoppingTimes() *metrics.Float64Histogram {
	sample := []metrics.Sample{{Name: "/sched/pauses/stopping/gc:seconds"}}
	metrics.Read(sample)
	return sample[0].Value.Float64Histogram()
}
