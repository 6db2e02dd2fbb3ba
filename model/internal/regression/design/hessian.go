package design

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/mgvi/mgvi/internal/base/vec"
	"github.com/mgvi/mgvi/kernels"
	"github.com/mgvi/mgvi/model/internal/regression/loss"
	"github.com/mgvi/mgvi/model/internal/regression/narrow"
)

// Hessian is that of a loss and a ridge in some coefficients, which may come and
// go while the loss's curvature stays as it was.
type Hessian struct {
	Square
	Rough    bool    // asks for five digits, at a quarter of the cost; it may be set after Reset if the subsets narrow
	Variance float64 // that of SampleVariance, or 0

	of          loss.Hessian
	lines       vec.Block     // the members' columns times root, while they take little room
	copies      *narrow.Lines // or their narrow copies
	slots       []int         // of the members, among those
	sample      []int         // the rows that stand for all; nil means all
	root, cross []float64     // an entry's column is multiplied by these in those rows, within its output and across outputs
}

// Reset leaves no members, and takes a new curvature. If there are more rows than
// the given number, that many stand for all, each drawn in proportion to its curvature.
// The subsets must then allow that.
func (h *Hessian) Reset(of loss.Hessian, rows, most int) {
	h.dropCopies()
	h.Members, h.of, h.sample, h.root, h.cross = h.Members[:0], of, nil, h.root[:0], h.cross[:0]
	shares := []float64(nil) // the chance that each row of the sample had
	if h.Variance = 0; most < rows {
		shares = h.draw(most)
		rows = len(h.sample)
	}
	h.Rough = false
	for diagonal := of.Diagonal; len(diagonal) > 0; diagonal = diagonal[of.Rows:] {
		for k := range rows {
			i, weight := k, 1.0
			if h.sample != nil {
				i, weight = h.sample[k], 1/shares[k]
			}
			if h.root = append(h.root, math.Sqrt(weight*diagonal[i])); of.Shares != nil {
				h.cross = append(h.cross, math.Sqrt(weight*vec.At(of.Weights, i, 1))*of.Shares[len(of.Shares)-len(diagonal)+i])
			}
		}
	}
}

// chances returns the factor that turns a row's curvature into its chance, up to 1, of
// being among about count rows, and the variance that a column then adds to a Hessian's error.
func chances(curvatures []float64, count int) (unit, variance float64) {
	total := floats.Sum(curvatures)
	unit = float64(count) / total
	for left := 2; ; left-- { // the rows that are sure to be taken leave room for others
		var sure, rest, squares float64
		for _, c := range curvatures {
			if c*unit >= 1 {
				sure++
			} else {
				rest, squares = rest+c, squares+c*c
			}
		}
		if left == 0 || sure == 0 || !(rest > 0) || sure >= float64(count) {
			return unit, max(rest/unit-squares, 0) / (total * total)
		}
		unit = (float64(count) - sure) / rest
	}
}

// byRow sums a Hessian's diagonal over the outputs.
func byRow(of loss.Hessian) []float64 {
	sums := of.Diagonal[:of.Rows]
	for from := of.Rows; from < len(of.Diagonal); from += of.Rows {
		sums = floats.AddTo(make([]float64, of.Rows), sums, of.Diagonal[from:][:of.Rows])
	}
	return sums
}

// SampleVariance returns, for each of its columns, about the squared relative error of
// a Hessian that is taken from so many rows.
func SampleVariance(of loss.Hessian, count int) float64 {
	_, variance := chances(byRow(of), count)
	return variance
}

// draw takes about count rows at even steps along the running sum of their chances.
func (h *Hessian) draw(count int) (shares []float64) {
	curvatures, unit, running := byRow(h.of), 0.0, 0.5
	unit, h.Variance = chances(curvatures, count)
	h.sample, shares = make([]int, 0, count+1), make([]float64, 0, count+1)
	for i, c := range curvatures {
		share := unit * c
		if share > 1 {
			share = 1
		}
		if running += share; running >= 1 {
			h.sample, shares, running = append(h.sample, i), append(shares, share), running-1
		}
	}
	return shares
}

// Rows returns the number of rows that count.
func (h *Hessian) Rows() int {
	if h.sample != nil {
		return len(h.sample)
	}
	return h.of.Rows
}

// Drift returns the share by which a curvature differs from the one that was taken.
func (h *Hessian) Drift(now loss.Hessian) float64 {
	return floats.Distance(now.Diagonal, h.of.Diagonal, 1) / floats.Sum(now.Diagonal)
}

// Release recycles the matrix, and leaves no members.
func (h *Hessian) Release() {
	vec.Recycle(h.G.Data)
	vec.Recycle(h.lines.Data)
	h.dropCopies()
	h.Square, h.lines = Square{ridge: h.ridge}, vec.Block{}
}

// Set makes the subset's entries the members. Those that were there before must
// come first, in their old order.
func (h *Hessian) Set(s *Subset) {
	kept := h.retain(s.Entries)
	old := len(kept)
	retainLines(&h.lines, kept)
	switch {
	case h.Rough:
		h.extendNarrow(s, kept)
	case old == len(s.Entries):
	case len(h.root) > 0 && s.Thin():
		h.sumOuterProducts(s, old)
	case s.verySparse():
		unit, u := make([]float64, len(s.Entries)), make([]float64, s.Map.Outputs*s.Map.Rows)
		for i := old; i < len(unit); i++ {
			unit[i] = 1
			s.Predict(u, unit)
			h.of.Apply(u)
			s.Correlate(vec.Row(h.G, i), u)
			unit[i] = 0
		}
	case len(h.root) > 0 && s.Curves() && h.lines.Rows == old && len(s.Entries)*h.Rows() <= smallCopy:
		h.extendLines(s, old)
	default:
		h.extendInBands(s, old)
	}
	if h.complete(old); h.lines.Rows < len(s.Entries) {
		h.lines.Rows = 0
	}
}

// family is the members of one output, and their products.
type family struct {
	members []int
	old     int
	g       vec.Block
}

func (h *Hessian) extendInBands(s *Subset, old int) {
	m, size := s.Map, len(s.Entries)
	families, columns := make([]family, m.Outputs), make([]int, size)
	for i, place := range s.places {
		k, j := m.Locate(place)
		f := &families[k]
		if columns[i], f.members = j, append(f.members, i); i < old {
			f.old++
		}
	}
	if families[0].g = h.G; m.Outputs > 1 {
		for k, f := range families {
			families[k].g = vec.NewBlock(len(f.members), len(f.members))
		}
	}
	height, all, count := bandHeight(size), vec.Sequence(0, m.Cols), m.Rows
	if h.sample != nil {
		count = len(h.sample)
	} else if !m.A.Storage().Explicit { // each band would cost every column a product
		height = m.Rows
	}
	packRows := m.A.RowPacker()
	room := vec.Borrow((m.Cols + size) * height)
	defer vec.Recycle(room)
	for first := 0; first < count; first += height {
		rows := min(height, count-first)
		packed := vec.Block{Rows: m.Cols, Cols: rows, Stride: rows, Data: room[:m.Cols*rows]}
		scaled := vec.Block{Rows: size, Cols: rows, Stride: rows, Data: room[m.Cols*rows:]}
		switch {
		case h.sample != nil:
			packRows(packed, h.sample[first:first+rows], all, m.Mean)
		case s.Shelved():
			packed = vec.Window(m.packed, 0, m.Cols, first, first+rows)
		default:
			m.pack(packed, first, all, m.Mean)
		}
		fill := func(to, member, output int, factors []float64) {
			switch dst, j := vec.Row(scaled, to), columns[member]; {
			case len(factors) == 0:
				copy(dst, vec.Row(packed, j))
			case j < 0:
				copy(dst, factors[output*count+first:])
			default:
				vec.Multiply(dst, vec.Row(packed, j), factors[output*count+first:][:rows])
			}
		}
		for k, f := range families {
			for to, i := range f.members {
				fill(to, i, k, h.root)
			}
			accumulate(f.g, 1, f.old, vec.Window(scaled, 0, len(f.members), 0, rows))
		}
		if len(h.cross) > 0 {
			for k, f := range families {
				for _, i := range f.members {
					fill(i, i, k, h.cross)
				}
			}
			accumulate(h.G, -1, old, scaled)
		}
	}
	for k := 0; m.Outputs > 1 && k < m.Outputs; k++ {
		f := families[k]
		for a := f.old; a < len(f.members); a++ {
			for b, v := range vec.Row(f.g, a)[:a+1] {
				vec.Row(h.G, f.members[a])[f.members[b]] = v
			}
		}
	}
}

// Diagonal returns that of the Hessian of a loss, or an estimate if A is matrix-free.
func (s *Subset) Diagonal(of loss.Hessian) []float64 {
	m := s.Map
	mean := make([]float64, m.Cols)
	for k := range m.Outputs {
		diagonal := m.Coefficients(s.padded, k)
		if copy(diagonal, m.Norm2); of.Diagonal == nil {
			continue
		}
		weights := m.Predictions(of.Diagonal, k)
		total := floats.Sum(weights)
		if m.Intercepts {
			s.padded[m.Slopes()+k] = total
		}
		if !m.A.Storage().Explicit {
			floats.Scale(total/m.total, diagonal)
			continue
		}
		if storage := m.A.Storage(); !storage.Sparse && !storage.ByRows {
			column := make([]float64, m.Rows)
			for j := range diagonal {
				m.pack(vec.Block{Rows: 1, Cols: m.Rows, Stride: m.Rows, Data: column}, 0, []int{j}, vec.Gather(m.Mean, []int{j}))
				diagonal[j] = kernels.Dot(column, vec.Multiply(m.weighted, column, weights))
			}
			continue
		}
		m.A.Moments(mean, diagonal, make([]float64, m.Cols), m.weighted, weights)
		for j := range diagonal {
			diagonal[j] += total * vec.Square(mean[j]-vec.At(m.Mean, j, 0))
		}
	}
	return vec.Gather(s.padded, s.places)
}
