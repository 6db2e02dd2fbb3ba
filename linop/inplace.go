package linop

import (
	"slices"

	"github.com/mgvi/mgvi/internal/base/entries"
	"github.com/mgvi/mgvi/internal/base/pool"
	"github.com/mgvi/mgvi/internal/base/vec"
	"github.com/mgvi/mgvi/kernels"
)

// SelectInPlace is Select without a copy. It returns nil unless products then cost
// only the columns' share, as they do if A is dense and in column order.
func (p *binding) SelectInPlace(cols []int) entries.Plan {
	p.checkColumns(cols)
	if a, ok := p.node.(picker); ok && !p.node.traits().ByRows {
		return bind(a.pick(slices.Clone(cols)), p.env)
	}
	return nil
}

// RowPacker returns a Pack for any rows, or nil unless A is dense.
func (p *binding) RowPacker() func(dst vec.Block, rows, cols []int, shift []float64) {
	switch a := p.node.(type) {
	case picker:
		return a.packRows
	case interface{ source() *view }:
		if of, ok := a.source().of.(picker); ok {
			return func(dst vec.Block, rows, cols []int, shift []float64) {
				of.packRows(dst, rows, vec.GatherTo(make([]int, len(cols)), a.source().cols, cols), shift)
			}
		}
	}
	return nil
}

func (v *view) source() *view { return v }

// A picker is a dense matrix of either precision.
type picker interface {
	pick(cols []int) node
	packRows(dst vec.Block, rows, cols []int, shift []float64)
}

func (a *dense[T]) pick(cols []int) node { return &picked[T]{view{a, cols}, a.lines} }

func (a *dense[T]) packRows(dst vec.Block, rows, cols []int, shift []float64) {
	if a.byRows {
		for k, i := range rows {
			line := vec.Row(a.lines, i)
			for c, j := range cols {
				dst.Data[c*dst.Stride+k] = float64(line[j]) - vec.At(shift, c, 0)
			}
		}
		return
	}
	for c, j := range cols {
		to, line, shift := vec.Row(dst, c)[:len(rows)], vec.Row(a.lines, j), vec.At(shift, c, 0)
		for k, i := range rows {
			to[k] = float64(line[i]) - shift
		}
	}
}

// picked is a view of a dense matrix in column order, whose products read no other columns.
type picked[T kernels.Float] struct {
	view
	lines kernels.Matrix[T]
}

func (a *picked[T]) traits() traits {
	t := a.view.traits()
	t.work = t.Entries
	return t
}

func (a *picked[T]) bind(env env) engine {
	parts := min(env.parts(a.traits().work), len(a.cols))
	if parts <= 1 {
		return &pickedEngine[T]{engine: a.view.bind(env), picked: a}
	}
	blocks := make([]node, parts)
	for k := range blocks {
		from, to := pool.Split(len(a.cols), parts, k)
		blocks[k] = &picked[T]{view{a.of, a.cols[from:to]}, a.lines}
	}
	return newThreaded(env, a, newStack(blocks, false))
}

type pickedEngine[T kernels.Float] struct {
	engine // of the view
	*picked[T]
	support vec.Support
}

func (e *pickedEngine[T]) multiply(p product) {
	switch p.kind {
	case forward:
		e.support.Of(p.x)
		e.applyColumns(p.ax, e.support.Places, e.support.Values)
	case backward:
		kernels.DotRows(p.aty, e.lines, e.cols, p.y)
	default:
		p.inTwoSweeps(e.multiply)
	}
}
