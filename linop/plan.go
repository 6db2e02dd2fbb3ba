package linop

import (
	"context"
	"fmt"
	"iter"
	"sync"

	"github.com/mgvi/mgvi/internal/pool"
	"github.com/mgvi/mgvi/kernels"
)

// A Plan is one solve's handle on a matrix: its scratch space and its threads.
// It serves one goroutine at a time, and any number of plans can share a matrix.
//
// Products allocate nothing after the first of their kind. The same input,
// kernel tier and thread count give the same bits.
type Plan struct {
	node       node
	rows, cols int
	engine     engine
	env        env
	release    func()
}

// NewPlan returns a plan for m that uses at most the given number of threads, or
// GOMAXPROCS if that is smaller or threads is 0. Within a solve, whose context
// carries its threads, the plan shares those instead. The context does not
// cancel products. The caller must call [Plan.Close].
func NewPlan(ctx context.Context, m Matrix, threads int) (*Plan, error) {
	if threads < 0 {
		return nil, fmt.Errorf("linop: the number of threads is %d, want 0 or more", threads)
	}
	a, err := nodeOf(m)
	if err != nil {
		return nil, err
	}
	ctx, release := pool.With(ctx, threads)
	p := newPlan(a, env{team: pool.From(ctx), grain: defaultGrain, locks: new(sync.Map)})
	p.release = release
	return p, nil
}

func newPlan(a node, env env) *Plan {
	p := &Plan{node: a, engine: a.bind(env), env: env}
	p.rows, p.cols = a.Dims()
	return p
}

// Close ends the goroutines that the plan started, which poll for a millisecond
// after each product, and waits for them.
// Afterwards the plan still works, with the same results, on one thread.
func (p *Plan) Close() {
	if p.release != nil {
		p.release()
	}
}

// Dims returns the size of the matrix.
func (p *Plan) Dims() (rows, cols int) { return p.rows, p.cols }

// Storage tells how the matrix is kept.
func (p *Plan) Storage() Storage { return p.node.traits().Storage }

// Apply sets dst = Ax.
func (p *Plan) Apply(dst, x []float64) { p.multiply(product{kind: forward, ax: dst, x: x}) }

// ApplyTrans sets dst = Aᵀy.
func (p *Plan) ApplyTrans(dst, y []float64) { p.multiply(product{kind: backward, aty: dst, y: y}) }

// ApplyBoth sets ax = Ax and aty = Aᵀy, reading a stored matrix once.
func (p *Plan) ApplyBoth(ax, aty, x, y []float64) { p.multiply(product{both, ax, aty, x, y}) }

// Normal sets r = Ax − b and dst = Aᵀr, reading a matrix stored by rows once.
// A nil b is zero.
func (p *Plan) Normal(dst, r, x, b []float64) {
	checkOptional("b", b, p.rows)
	p.multiply(product{normal, r, dst, x, b})
}

func (p *Plan) multiply(product product) {
	product.check(p.rows, p.cols)
	p.engine.multiply(product)
}

// ApplyColumns sets dst = A[:,cols]·coef, reading only those columns where the
// storage makes that cheaper. Columns may repeat and come in any order.
func (p *Plan) ApplyColumns(dst []float64, cols []int, coef []float64) {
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
func (p *Plan) Pack(dst kernels.Matrix[float64], firstRow int, cols []int, shift []float64) {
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
	const entries = 1 << 17
	return func(yield func(int, kernels.Matrix[float64]) bool) {
		step := max(1, entries/max(rows, 1))
		panel := newPanel(min(step, cols), rows)
		for first := 0; first < cols; first += step {
			panel.Rows = min(step, cols-first)
			if rows > 0 {
				e.pack(panel, 0, sequence(first, first+panel.Rows), nil)
			}
			if !yield(first, panel) {
				return
			}
		}
	}
}

func (p *Plan) checkColumns(cols []int) {
	for _, j := range cols {
		if j < 0 || j >= p.cols {
			panic(fmt.Sprintf("linop: column index %d is outside a matrix of %d columns", j, p.cols))
		}
	}
}

const noEntries = "linop: the entries of a matrix-free operator cannot be read"

func (p *Plan) needEntries() {
	if !p.Storage().Explicit {
		panic(noEntries)
	}
}
