package linop

import (
	"math"

	"github.com/mgvi/mgvi/internal/base/vec"
)

// AbsSums sets rowOut and colOut to the row and column sums of
// |rowScale[i]·A[i,j]·colScale[j]|, in one sweep. A nil scale is all ones.
// It panics unless the matrix is explicit.
func (p *binding) AbsSums(rowOut, colOut, rowScale, colScale []float64) {
	p.magnitudes(magnitudes{false, rowOut, colOut, rowScale, colScale})
}

// AbsMaxes is AbsSums with maxima in place of sums.
func (p *binding) AbsMaxes(rowOut, colOut, rowScale, colScale []float64) {
	p.magnitudes(magnitudes{true, rowOut, colOut, rowScale, colScale})
}

func (p *binding) magnitudes(m magnitudes) {
	p.needEntries()
	checkLen("rowOut", m.rows, p.rows)
	checkLen("colOut", m.cols, p.cols)
	checkOptional("rowScale", m.rowScale, p.rows)
	checkOptional("colScale", m.colScale, p.cols)
	m.rowScale, m.colScale = absolute(m.rowScale, p.rows), absolute(m.colScale, p.cols)
	p.engine.magnitudes(m)
	for i, s := range m.rowScale {
		m.rows[i] *= s
	}
	for j, s := range m.colScale {
		m.cols[j] *= s
	}
}

func absolute(scale []float64, n int) []float64 {
	abs := make([]float64, n)
	for i := range abs {
		abs[i] = math.Abs(vec.At(scale, i, 1))
	}
	return abs
}

// magnitudes is a request for rows[i] = Σⱼ|A[i,j]|·colScale[j] and
// cols[j] = Σᵢ|A[i,j]|·rowScale[i], or for maxima. The scales are not negative.
type magnitudes struct {
	maxima             bool
	rows, cols         []float64
	rowScale, colScale []float64
}

func (m magnitudes) transposed() magnitudes {
	return magnitudes{m.maxima, m.cols, m.rows, m.colScale, m.rowScale}
}

func (m *magnitudes) merge(a, b float64) float64 {
	if m.maxima {
		return max(a, b)
	}
	return a + b
}

// absBits returns the bits of |v|. Magnitudes, and NaN above them, are ordered
// like their bits, which compare faster.
func absBits(v float64) uint64 { return math.Float64bits(v) &^ (1 << 63) }

// raise sets *top = max(*top, |v|).
func raise(top *float64, v float64) {
	*top = math.Float64frombits(max(math.Float64bits(*top), absBits(v)))
}

// magnitudesByPanels serves a matrix whose entries exist only once packed.
func magnitudesByPanels(e engine, m magnitudes) {
	clear(m.rows)
	part := m
	part.rows = make([]float64, len(m.rows))
	for first, panel := range panels(e, len(m.rows), len(m.cols)) {
		part.cols, part.colScale = m.cols[first:][:panel.Rows], m.colScale[first:][:panel.Rows]
		(&dense[float64]{lines: panel}).magnitudes(part)
		for i, v := range part.rows {
			m.rows[i] = m.merge(m.rows[i], v)
		}
	}
}
