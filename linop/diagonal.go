package linop

import (
	"gonum.org/v1/gonum/floats"

	"github.com/mgvi/mgvi/kernels"
)

// Identity returns the n×n identity. A negative n is reported when the operator
// is passed to [From], a plan or a model.
func Identity(n int) Operator {
	if n < 0 {
		return invalidf("identity of negative size %d", n)
	}
	return Diagonal(repeat(1, n))
}

// Diagonal returns the square matrix with d, used in place, on its diagonal.
func Diagonal(d []float64) Operator {
	n := len(d)
	count := sequence(0, n+1)
	lines := kernels.Sparse[float64, int]{Rows: n, Cols: n, Start: count, Index: count[:n], Values: d}
	return operator{diagonal{&sparse[float64, int]{lines: lines, sorted: true}}}
}

// diagonal is a sparse matrix whose products need no indices.
type diagonal struct{ *sparse[float64, int] }

func (d diagonal) traits() traits {
	t := d.sparse.traits()
	t.work, t.divisible = 3*t.Entries, false
	return t
}

func (d diagonal) transpose() node { return d }

func (d diagonal) bind(env) engine {
	return diagonalEngine{&sparseEngine[float64, int]{sparse: d.sparse}}
}

func (d diagonal) multiply(p product) {
	switch p.kind {
	case forward:
		floats.MulTo(p.ax, d.lines.Values, p.x)
	case backward:
		floats.MulTo(p.aty, d.lines.Values, p.y)
	default:
		p.inTwoSweeps(d.multiply)
	}
}

type diagonalEngine struct{ *sparseEngine[float64, int] }

func (e diagonalEngine) multiply(p product) { diagonal{e.sparse}.multiply(p) }
