package main

import (
	"math/rand/v2"
	"slices"
	"time"
)

// The contenders' names.
const (
	ours     = "mgvi"
	gonum    = "gonum"
	openBLAS = "OpenBLAS"
	plain    = "loop"    // the obvious Go loop
	widened  = "float64" // the same kernel on a float64 copy
	read     = "read"    // reads the matrix once, and does nothing with it
)

// A suite is the cases of one table.
type suite struct {
	unit  string // of a billionth of a case's work per second
	peers []string
	cases []benchmark
}

func suites() []suite { return []suite{vectorSuite(), denseSuite(), gramSuite(), sparseSuite()} }

// A benchmark is one kernel at one size.
type benchmark struct {
	kernel, size string
	work         float64
	prepare      func() field
}

func (b benchmark) name() string { return b.kernel + "/" + b.size }

// A field is several ways to do the same work. All but the read leave the same
// values in results.
type field struct {
	contenders []contender
	results    [][]float64
}

type contender struct {
	name string
	run  func()
}

// race returns each contender's median seconds per run. They take short turns,
// so that a drift in the machine's speed falls on all alike.
func race(contenders []contender, budget time.Duration) map[string]float64 {
	const turn, fewestTurns = time.Millisecond, 5
	repeats := make([]int, len(contenders))
	for i, c := range contenders {
		for repeats[i] = 1; c.time(repeats[i]) < turn; {
			repeats[i] *= 2
		}
	}
	samples := make([][]float64, len(contenders))
	for start := time.Now(); len(samples[0]) < fewestTurns || time.Since(start) < budget; {
		for i, c := range contenders {
			samples[i] = append(samples[i], c.time(repeats[i]).Seconds()/float64(repeats[i]))
		}
	}
	medians := map[string]float64{}
	for i, c := range contenders {
		slices.Sort(samples[i])
		medians[c.name] = samples[i][len(samples[i])/2]
	}
	return medians
}

func (c contender) time(repeats int) time.Duration {
	start := time.Now()
	for range repeats {
		c.run()
	}
	return time.Since(start)
}

// A source draws the inputs.
type source struct{ *rand.PCG }

func newSource() source { return source{rand.NewPCG(1, 2)} }

// uniform returns n values between low and high, which float32 holds exactly.
func (s source) uniform(n int, low, high float32) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = float64(low + (high-low)*float32(s.Uint64()>>40)/(1<<24))
	}
	return v
}

func (s source) vector(n int) []float64 { return s.uniform(n, -1, 1) }

// shuffled returns the indices below n in a random order.
func (s source) shuffled(n int) []int { return rand.New(s).Perm(n) }
