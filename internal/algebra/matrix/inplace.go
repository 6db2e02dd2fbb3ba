package matrix

import "github.com/mgvi/mgvi/internal/base/vec"

// SelectInPlace is Select without a copy, or nil if products would then cost more.
func (a *View) SelectInPlace(cols []int) *View {
	if a.group.Alone() {
		if plan := a.plan.SelectInPlace(cols); plan != nil {
			return a.view(plan, nil)
		}
	}
	return nil
}

// RowPacker returns a Pack for any rows, or nil if there is none.
func (a *View) RowPacker() func(dst vec.Block, rows, cols []int, shift []float64) {
	if a.group.Alone() {
		return a.plan.RowPacker()
	}
	return nil
}
