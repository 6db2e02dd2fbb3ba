package matrix

import (
	"math"
	"math/rand/v2"

	"github.com/mgvi/mgvi/internal/base/vec"
)

// Each is entries.Plan.Each, for a matrix that one process holds.
func (a *View) Each(visit func(i, j int, v float64)) { a.plan.Each(visit) }

// Lines is entries.Plan.Lines, for a matrix that one process holds.
func (a *View) Lines() vec.Block { return a.plan.Lines() }

// Terms stores |A||x| in rows and |A|ᵀ|y| in cols. If A is matrix-free, products
// with randomly weighted copies of x and y stand in, which are seldom far smaller.
func (a *View) Terms(rows, cols, y, x []float64) {
	ax, aty := make([]float64, len(rows)), make([]float64, len(cols))
	if a.storage.Explicit {
		a.AbsSums(rows, aty, nil, x)
		a.AbsSums(ax, cols, y, nil)
		return
	}
	const probes = 3
	clear(rows)
	clear(cols)
	u, v := make([]float64, len(x)), make([]float64, len(y))
	forRows, forCols := rand.New(rand.NewPCG(7, 8)), rand.New(rand.NewPCG(9, uint64(len(x))))
	for range probes {
		a.ApplyBoth(ax, aty, shake(u, x, forCols), shake(v, y, forRows))
		addMagnitudes(rows, ax)
		addMagnitudes(cols, aty)
	}
}

func shake(dst, v []float64, rng *rand.Rand) []float64 {
	for i, vi := range v {
		dst[i] = vi * (2*rng.Float64() - 1)
	}
	return dst
}

func addMagnitudes(dst, v []float64) {
	for i, vi := range v {
		dst[i] += math.Abs(vi)
	}
}
