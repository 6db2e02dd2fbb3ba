package matrix

import (
	"github.com/mgvi/mgvi/internal/base/entries"
	"github.com/mgvi/mgvi/internal/base/vec"
)

// inPlace is what a plan may offer beyond [entries.Plan].
type inPlace interface {
	SelectInPlace(cols []int) entries.Plan
	RowPacker() func(dst vec.Block, rows, cols []int, shift []float64)
}

// SelectInPlace is Select without a copy, or nil if products would then cost more.
func (a *View) SelectInPlace(cols []int) *View {
	if p, ok := a.plan.(inPlace); ok && a.group.Alone() {
		if plan := p.SelectInPlace(cols); plan != nil {
			return a.view(plan, nil)
		}
	}
	return nil
}

// RowPacker returns a Pack for any rows, or nil if there is none.
func (a *View) RowPacker() func(dst vec.Block, rows, cols []int, shift []float64) {
	if p, ok := a.plan.(inPlace); ok && a.group.Alone() {
		return p.RowPacker()
	}
	return nil
}
