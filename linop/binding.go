package linop

import (
	"fmt"
	"iter"

	"github.com/mgvi/mgvi/internal/base/entries"
	"github.com/mgvi/mgvi/internal/base/vec"
	"github.com/mgvi/mgvi/kernels"
)

// A binding is a matrix with the scratch space and the threads of one solve. It
// is the inside of a [Plan], and the models reach it as an [entries.Plan].
type binding struct {
	node       node
	rows, cols int
	engine     engine
	env        env
}

func bind(a node, env env) *binding {
	p := &binding{node: a, engine: a.bind(env), env: env}
	p.rows, p.cols = a.Dims()
	return p
}

func (p *binding) Dims() (rows, cols int) { return p.rows, p.cols }

func (p *binding) Storage() entries.Storage { return p.node.traits().Storage }

// Lines returns the rows or the columns, as Storage says, of a matrix that is one
// array of float64, and else an empty matrix. They must not be written to.
func (p *binding) Lines() (lines kernels.Matrix[float64]) {
	if a, ok := p.node.(*dense[float64]); ok {
		lines = a.lines
	}
	return lines
}

func (p *binding) Apply(dst, x []float64) { p.multiply(product{kind: forward, ax: dst, x: x}) }

func (p *binding) ApplyTrans(dst, y []float64) { p.multiply(product{kind: backward, aty: dst, y: y}) }

func (p *binding) ApplyBoth(ax, aty, x, y []float64) { p.multiply(product{both, ax, aty, x, y}) }

func (p *binding) Normal(dst, r, x, b []float64) {
	checkOptional("b", b, p.rows)
	p.multiply(product{normal, r, dst, x, b})
}

func (p *binding) multiply(product product) {
	product.check(p.rows, p.cols)
	p.engine.multiply(product)
}

// ApplyColumns sets dst = A[:,cols]·coef, reading only those columns where the
// storage makes that cheaper. Columns may repeat and come in any order.
func (p *binding) ApplyColumns(dst []float64, cols []int, coef []float64) {
	checkLen("dst", dst, p.rows)
	checkLen("coef", coef, len(cols))
	p.checkColumns(cols)
	if len(cols) == 0 {
		clear(dst)
		return
	}
	p.engine.applyColumns(dst, cols, coef)
}

// Pack copies columns of A into rows of dst:
//
//	dst[k,i] = A[firstRow+i, cols[k]] − shift[k]
//
// for k < len(cols) and i < dst.Cols. A nil shift is zero. A matrix-free
// operator pays one product for each column.
func (p *binding) Pack(dst kernels.Matrix[float64], firstRow int, cols []int, shift []float64) {
	p.checkColumns(cols)
	checkOptional("shift", shift, len(cols))
	if firstRow < 0 || dst.Cols < 0 || dst.Cols > p.rows-firstRow {
		panic(fmt.Sprintf("linop: cannot pack %d rows from index %d of %d", dst.Cols, firstRow, p.rows))
	}
	if len(cols) == 0 || dst.Cols == 0 {
		return
	}
	if dst.Rows < len(cols) || dst.Stride < dst.Cols || len(dst.Data) < dst.Cols || (len(dst.Data)-dst.Cols)/dst.Stride < len(cols)-1 {
		panic(fmt.Sprintf("linop: dst cannot hold %d packed columns", len(cols)))
	}
	dst.Rows = len(cols)
	p.engine.pack(dst, firstRow, cols, shift)
}

// panels yields all columns, a few at a time, as the index of the first and a
// matrix that has them as rows.
func panels(e engine, rows, cols int) iter.Seq2[int, kernels.Matrix[float64]] {
	const room = 1 << 17
	return func(yield func(int, kernels.Matrix[float64]) bool) {
		step := max(1, room/max(rows, 1))
		panel := vec.NewBlock(min(step, cols), rows)
		for first := 0; first < cols; first += step {
			panel.Rows = min(step, cols-first)
			if rows > 0 {
				e.pack(panel, 0, vec.Sequence(first, first+panel.Rows), nil)
			}
			if !yield(first, panel) {
				return
			}
		}
	}
}

func (p *binding) checkColumns(cols []int) {
	for _, j := range cols {
		if j < 0 || j >= p.cols {
			panic(fmt.Sprintf("linop: column index %d is outside a matrix of %d columns", j, p.cols))
		}
	}
}

const noEntries = "linop: the entries of a matrix-free operator cannot be read"

func (p *binding) needEntries() {
	if !p.Storage().Explicit {
		panic(noEntries)
	}
}
