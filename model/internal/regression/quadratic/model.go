// Package quadratic minimises a quadratic plus a penalty on a working set. That is
// all of a round for a squared loss, and a Newton step for any other.
package quadratic

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mgvi/mgvi/internal/base/ranks"
	"github.com/mgvi/mgvi/internal/base/vec"
	"github.com/mgvi/mgvi/kernels"
	"github.com/mgvi/mgvi/model/internal/regression/design"
	"github.com/mgvi/mgvi/model/internal/regression/penalty"
	"github.com/mgvi/mgvi/solver"
)

// Model is Gᵀ(z − X) + ½(z − X)ᵀH(z − X) plus a penalty, whose ridge is in G and H.
type Model struct {
	Penalty *penalty.Penalty
	X, G    []float64
	Guess   []float64 // a better start than X, or nil

	Apply    func(dst, v []float64) // multiplies by H
	Diagonal []float64              // of H
	Gram     vec.Block              // H, if it is at hand
	Columns  design.Lines           // or else, if they are at hand, rows whose products are H without the ridge
	Outputs  int                    // the adjacent entries that each row of those stands for

	Loss, Null float64 // the loss at X, and twice that at zero
	Objective  float64 // what the estimate is relative to
	Cautious   bool    // asks more of free and ridged entries, whose error the gap shows only squared
}

// UseGram makes h the model's H.
func (m *Model) UseGram(h vec.Block) {
	var support vec.Support
	m.Gram, m.Diagonal = h, make([]float64, h.Rows)
	for k := range m.Diagonal {
		m.Diagonal[k] = h.Data[k*h.Stride+k]
	}
	m.Apply = func(dst, v []float64) {
		support.Of(v)
		kernels.CombineRows(dst, h, support.Places, support.Values)
	}
}

// UseGramForEach makes H apply h to each of several outputs, whose coefficients
// for a column lie together.
func (m *Model) UseGramForEach(h vec.Block, outputs int) {
	runs := vec.NewBlock(outputs, h.Rows)
	m.Gram, m.Outputs, m.Diagonal = h, outputs, make([]float64, outputs*h.Rows)
	for e := range m.Diagonal {
		m.Diagonal[e] = h.Data[e/outputs*(h.Stride+1)]
	}
	m.Apply = func(dst, v []float64) {
		vec.Transpose(runs.Data, v, h.Rows)
		clear(dst)
		kernels.Gram(vec.Block{Rows: h.Rows, Cols: outputs, Stride: outputs, Data: dst}, 1, h, runs)
	}
}

// Estimate returns about the relative duality gap at z, where the gradient is g.
func (m *Model) Estimate(z, g []float64) float64 {
	t := m.Penalty.Measure(z, g, ranks.Group{})
	if m.Cautious {
		t.Loose, t.Strong = 1e4*t.Loose, 1e4*t.Strong
	}
	return t.Guess(m.Loss) / m.Objective
}

// gradient is the model's gradient as an affine map of y, where z = scales∘y. It
// spends no product on the point that it was last asked about.
type gradient struct {
	*Model
	scales       []float64 // nil means ones
	origin       []float64 // y at X
	last, atLast []float64
	work, z, g   []float64
}

func newGradient(m *Model, scales []float64) *gradient {
	f := &gradient{Model: m, scales: scales, origin: slices.Clone(m.X), atLast: slices.Clone(m.G), work: make([]float64, len(m.X))}
	if scales != nil {
		floats.Div(f.origin, scales)
		floats.Mul(f.atLast, scales)
		f.z, f.g = make([]float64, len(m.X)), make([]float64, len(m.X))
	}
	f.last = slices.Clone(f.origin)
	return f
}

func (f *gradient) Eval(dst, y []float64) {
	if !slices.Equal(y, f.last) {
		copy(f.last, y)
		kernels.Update(f.work, y, 1, f.origin)
		f.Apply(f.atLast, f.scaled(f.work, f.work))
		kernels.Update(f.atLast, f.atLast, -1, f.G)
		f.scaled(f.atLast, f.atLast)
	}
	copy(dst, f.atLast)
}

func (f *gradient) Linear(dst, v []float64) {
	f.Apply(dst, f.scaled(f.work, v))
	f.scaled(dst, dst)
}

func (f *gradient) LinearTrans(dst, v []float64) { f.Linear(dst, v) }
func (f *gradient) Symmetry() solver.Symmetry    { return solver.Symmetric }

// scaled returns scales∘v, in dst if need be.
func (f *gradient) scaled(dst, v []float64) []float64 {
	if f.scales == nil {
		return v
	}
	return floats.MulTo(dst, v, f.scales)
}

func (f *gradient) estimate(y, g []float64) float64 {
	if f.scales != nil {
		g = floats.DivTo(f.g, g, f.scales)
	}
	return f.Estimate(f.scaled(f.z, y), g)
}
