package quadratic

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mgvi/mgvi/internal/algebra/cholesky"
	"github.com/mgvi/mgvi/internal/base/vec"
	"github.com/mgvi/mgvi/kernels"
)

const memory = 8

// anderson speeds up an iteration towards a fixed point by Anderson's method: it
// mixes the last few outputs so that their misses most nearly cancel.
type anderson struct {
	count           int
	outputs, misses vec.Block // rings
	products        [memory * memory]float64
}

// mix notes an output and how far it was from its input. It stores the mixture in
// dst, and reports whether there is one.
func (a *anderson) mix(dst, output, miss []float64) bool {
	if a.outputs.Cols != len(output) || a.misses.Cols != len(miss) {
		a.count = 0
		a.outputs = vec.Block{Cols: len(output), Stride: len(output), Data: vec.Grow(a.outputs.Data[:0], memory*len(output))}
		a.misses = vec.Block{Cols: len(miss), Stride: len(miss), Data: vec.Grow(a.misses.Data[:0], memory*len(miss))}
	}
	slot, n := a.count%memory, min(a.count+1, memory)
	a.count, a.outputs.Rows, a.misses.Rows = a.count+1, n, n
	copy(vec.Row(a.outputs, slot), output)
	copy(vec.Row(a.misses, slot), miss)
	products := vec.Block{Rows: n, Cols: n, Stride: memory, Data: a.products[:]}
	kernels.MulVec(vec.Row(products, slot), a.misses, miss)
	for k, v := range vec.Row(products, slot) {
		a.products[k*memory+slot] = v
	}
	if n == 1 {
		return false
	}
	var factor cholesky.Factor
	defer factor.Release()
	shares := slices.Repeat([]float64{1}, n)
	factor.Extend(products, vec.Sequence(0, n))
	factor.Solve(shares)
	if floats.Scale(1/floats.Sum(shares), shares); !(kernels.MaxAbs(shares) < 1e3) {
		return false
	}
	kernels.MulVecTrans(dst, a.outputs, shares)
	return true
}

func (a *anderson) release() {
	vec.Recycle(a.outputs.Data)
	vec.Recycle(a.misses.Data)
	*a = anderson{}
}

// Mixer speeds up Newton steps whose Hessian H is out of date. A model's minimum
// depends only on its linear term, and is the solution if the true gradient there
// gives the same term back. The zero Mixer remembers nothing.
type Mixer struct {
	anderson
	given      []float64 // the last linear term
	back, miss []float64 // scratch
}

// Release recycles the arrays.
func (a *Mixer) Release() {
	a.release()
	a.Forget()
}

// Forget is for a change of H.
func (a *Mixer) Forget() { a.count, a.given = 0, a.given[:0] }

// Mix changes the gradient of a model whose X is the minimum of the last one.
func (a *Mixer) Mix(m *Model) {
	n := len(m.X)
	back := vec.Resize(&a.back, n)
	m.Apply(back, m.X)
	floats.SubTo(back, m.G, back)
	miss := vec.Resize(&a.miss, n)
	for j := 0; j < n && len(a.given) > 0; j++ { // only the entries in use matter
		miss[j] = (back[j] - a.given[j]) * float64(vec.OneIf(m.X[j] != 0)) / math.Sqrt(m.Diagonal[j])
	}
	first := len(a.given) == 0
	if a.given = append(a.given[:0], back...); !first && a.mix(a.given, back, miss) {
		floats.Add(m.G, floats.SubTo(miss, a.given, back))
	}
}
