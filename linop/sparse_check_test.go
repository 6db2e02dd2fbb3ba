package linop

import (
	"math/rand/v2"
	"testing"

	"github.com/mgvi/mgvi/kernels"
)

func TestCanonicalAgreesWithEachLine(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for trial := range 300 {
		rows, cols := []int{0, 1, 5, 4096, 9000}[trial%5], 4
		a := sparse[float64, int32]{lines: kernels.Sparse[float64, int32]{Rows: rows, Cols: cols, Start: []int32{0}}}
		for range rows {
			for j := range int32(cols) {
				if rng.IntN(3) == 0 {
					a.lines.Index = append(a.lines.Index, j)
				}
			}
			a.lines.Start = append(a.lines.Start, int32(len(a.lines.Index)))
		}
		if n := len(a.lines.Index); n > 0 {
			a.lines.Index[rng.IntN(n)] = rng.Int32N(6) - 1
		}
		want := true
		for i := range rows {
			want = want && increasing(a.lines.Index[a.lines.Start[i]:a.lines.Start[i+1]], cols)
		}
		if a.canonical() != want {
			t.Fatalf("trial %d: want %v", trial, want)
		}
	}
}
