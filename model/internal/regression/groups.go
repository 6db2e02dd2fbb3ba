package regression

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mgvi/mgvi/internal/base/layers"
	"github.com/mgvi/mgvi/internal/base/vec"
	"github.com/mgvi/mgvi/kernels"
	"github.com/mgvi/mgvi/model/internal/regression/design"
	"github.com/mgvi/mgvi/model/internal/regression/quadratic"
	"github.com/mgvi/mgvi/model/internal/regression/workingset"
)

// groupRounds makes the rounds of a squared loss with groups: sweeps over the columns,
// or over their Gram matrix where that pays, and else steps on products alone.
type groupRounds struct {
	leastSquaresRounds
	lastRidge float64
	entries   []int
}

func newGroupRounds(a *automatic) *groupRounds {
	g := new(groupRounds)
	g.open(a)
	g.shelf.Roomy = true
	if a.m.Tall() && kernels.MaxAbs(a.x) == 0 && layers.On(a.Ctx, layers.Sampling) && len(a.pen.Entries(a.Suspects())) > 2*workingset.FirstMembers*a.m.Outputs {
		a.set.Guess = g.guessGroups()
	}
	return g
}

// guessGroups solves a tall problem roughly on a sample of its rows. Where columns are
// correlated, most violators are only near a group that matters, and each would add
// costly rows to the Gram matrix.
func (g *groupRounds) guessGroups() (used []int) {
	const mostSweeps = 8
	units := slices.Clone(g.Suspects())
	scores := make([]float64, g.pen.Units())
	for _, k := range units {
		scores[k] = g.Score(k)
	}
	slices.SortFunc(units, func(a, b int) int { return cmp.Compare(scores[a], scores[b]) }) // copies become neighbours, and sweeps meet the worst first
	entries := g.pen.Entries(units)
	cols := g.m.Columns(entries)
	columns, y := g.m.SampleOf(cols, g.y)
	defer vec.Recycle(columns.Data)
	share := float64(columns.Cols) / float64(g.m.Rows)
	m := &quadratic.Model{
		Penalty: g.pen.Subset(units, entries), X: make([]float64, len(entries)), G: make([]float64, len(entries)),
		Columns: design.Lines{Block: columns, Names: cols}, Outputs: g.m.Outputs, Loss: share * g.null.loss, Objective: share * g.null.loss,
	}
	kernels.Gram(vec.Block{Rows: len(cols), Cols: m.Outputs, Stride: m.Outputs, Data: m.G}, -1, columns, y)
	floats.Scale(share, m.Penalty.Ridge)
	for _, weights := range [][]float64{m.Penalty.L1, m.Penalty.Limits} { // above the noise, which falls only with the root of the share
		floats.Scale(2*math.Sqrt(share), weights)
	}
	defer g.solver.Forget()
	z := g.solver.Sweep(m, mostSweeps)
	for k, group := range m.Penalty.Groups {
		if kernels.MaxAbs(z[group[0]:][:len(group)]) > 0 {
			used = append(used, units[k])
		}
	}
	return used
}

// pays reports whether the round should be on a Gram matrix. No pivots depend on
// it, so it only has to save more than it costs.
func (g *groupRounds) pays() bool {
	size, rows, known, price := float64(len(g.cols)), float64(g.m.Rows), len(g.gram.Members), 1.0/30
	if g.roughPays() {
		known, price = len(g.rough.Members), price/3
	}
	if g.m.Affords(g.cols) && !g.m.A.Storage().Sparse {
		saving := (1.5*rows - size) * size * (0.15 + 0.07*float64(g.m.Outputs))
		if float64(g.spent+20)*saving < price*rows*(size*size-vec.Square(float64(known))) || saving < 0 {
			return false
		}
	}
	return g.gramPays(g.cols, len(g.cols), known, g.spent)
}

// roughPays reports whether a rough Gram matrix saves more than the round that it takes to
// correct the last step.
func (g *groupRounds) roughPays() bool {
	return g.roughAllowed() && g.m.Rows > 4*len(g.cols) && (g.roughNow || len(g.cols) > workingset.FirstMembers)
}

func (g *groupRounds) begin(units []int, target, churn float64) error {
	if entries := g.pen.Entries(units); !slices.Equal(entries, g.entries) {
		g.entries, g.cols, g.part = entries, g.m.Columns(entries), nil
	}
	g.made = 0
	m := g.newModel(units, g.entries)
	if g.model = m; g.onRough() && g.futile > 0 {
		g.dropRough()
	}
	m.Guess, m.Outputs = g.trail.guessGroups(m.X, g.entries, m.Penalty), g.m.Outputs
	if churn*float64(min(g.m.Outputs, 3)) <= 1 { // the violators are all in, and another round costs more than finishing now
		target = min(target, finalShare*g.tolerance)
	}
	if g.lastRidge != g.ridge {
		g.lastRidge = g.ridge
		g.solver.Forget()
	}
	if g.pays() {
		g.useGram(m)
	} else {
		g.useColumns(m)
		g.multiplyByPart(churn)
	}
	return g.solver.Begin(g.Ctx, m, target, false)
}

func (g *groupRounds) useGram(m *quadratic.Model) {
	g.part = nil
	g.shelf.Release()
	g.roughNow = g.roughPays()
	square, set := g.square(g.roughNow)
	square.SetRidge(g.pen.Ridge)
	if set(g.cols); m.Outputs > 1 {
		m.UseGramForEach(square.G, m.Outputs)
	} else {
		m.UseGram(square.G)
	}
}

func (g *groupRounds) useColumns(m *quadratic.Model) {
	g.roughNow, m.Columns = false, g.m.LinesInPlace(g.cols)
	switch inPlace := m.Columns.Rows > 0; {
	case inPlace && g.part == nil:
		g.part = g.m.InPlace(g.entries)
	case !inPlace:
		if g.part == nil || !g.m.A.Storage().Explicit { // a matrix-free one may have been fetched since
			g.part = g.shelf.Subset(g.Ctx, g.m, g.entries)
		}
		m.Columns = g.part.Lines(g.cols)
	}
}

func (g *groupRounds) Step() (done bool, err error) {
	if done, err = g.solver.Step(); !done && err == nil {
		err = g.solver.Hasten()
	}
	return g.ends(done, g.pays), err
}

func (g *groupRounds) Publish() {
	m, z := g.model, g.solver.Point()
	if g.publish(z); g.onRough() && g.rose(z) {
		g.publish(m.X) // the columns are too nearly dependent for it
		g.dropRough()
	}
}

// publish moves to z on the members, and predicts from them where that saves reading A.
func (g *groupRounds) publish(z []float64) {
	vec.Scatter(g.x, g.entries, z)
	switch g.moved(); {
	case g.part != nil:
		g.predictBy(func(u []float64) { g.part.Predict(u, z) })
	case g.gram.Packed() && !g.roughNow:
		g.predictBy(func(u []float64) { g.gram.Apply(u, z) })
	case g.stock != nil: // apart from the pass, which the screen may then save
		g.predictBy(func(u []float64) { g.m.Predict(u, g.x) })
	}
}
