package constrained

import (
	"cmp"
	"math"

	"github.com/mgvi/mgvi/internal/algebra/piecewise"
	"github.com/mgvi/mgvi/prox"
)

// lifting adds the columns and rows that make a polyhedral θ, or Huber's, piecewise.
type lifting struct {
	cols         int
	added        []prox.Block
	entries      triplets
	lower, upper []float64
}

// span is where a term stands: it is factor·θ(x[from:from+size] − shift).
type span struct {
	from, size int
	factor     float64
	shifts     [][]float64 // each of one entry or of size
}

func (s span) shift(k int) (sum float64) {
	for _, shift := range s.shifts {
		sum += broadcast(shift, k)
	}
	return sum
}

func broadcast(v []float64, k int) float64 {
	if len(v) == 0 {
		return 0
	}
	return v[min(k, len(v)-1)]
}

// lift returns what is left of θ on its own columns, or nil.
func (l *lifting) lift(theta prox.Operator, s span) prox.Operator {
	if piecewise.Of(theta, s.size) != nil {
		return theta
	}
	switch t := theta.(type) {
	case prox.Sum:
		var left prox.Sum
		for _, block := range t.Blocks {
			part := span{from: s.from, size: block.Size, factor: s.factor}
			for k, shift := range s.shifts {
				if part.shifts = append(part.shifts, shift); len(shift) > 1 {
					part.shifts[k] = shift[len(shift)-s.size:][:block.Size]
				}
			}
			if block.Theta = l.lift(block.Theta, part); block.Theta == nil {
				return nil
			}
			left.Blocks, s.from, s.size = append(left.Blocks, block), s.from+block.Size, s.size-block.Size
		}
		return left
	case prox.Linear:
		if t.Theta = l.lift(t.Theta, s); t.Theta != nil {
			return t
		}
	case prox.Scale:
		s.factor *= t.Factor
		if t.Theta = l.lift(t.Theta, s); t.Theta != nil {
			return t
		}
	case prox.Translate:
		s.shifts = append(s.shifts[:len(s.shifts):len(s.shifts)], t.Shift)
		if t.Theta = l.lift(t.Theta, s); t.Theta != nil {
			return t
		}
	default:
		return l.liftPlain(theta, s)
	}
	return nil
}

func (l *lifting) liftPlain(theta prox.Operator, s span) prox.Operator {
	switch t := theta.(type) {
	case prox.Simplex:
		total := cmp.Or(t.Total, 1)
		row := l.row(total, total)
		for k := range s.size {
			l.own(row, s, k, 1)
		}
		return prox.NonNegative{}
	case prox.HalfSpace:
		row := l.row(-inf, t.Offset)
		for k := range s.size {
			l.own(row, s, k, broadcast(t.Normal, k))
		}
	case prox.LInfNorm:
		l.bound(s, l.columns(1, prox.L1{Weight: s.factor * t.Weight, NonNegative: true}), 0)
	case prox.L1Ball:
		sizes, total := l.columns(s.size, prox.NonNegative{}), l.row(-inf, t.Radius)
		for k := range s.size {
			l.entries.add(total, sizes+k, 1)
		}
		l.bound(s, sizes, 1)
	case prox.Huber: // the least sum of a square and an absolute value
		near := l.columns(s.size, prox.SquaredL2{Weight: s.factor * t.Weight})
		far := l.columns(s.size, prox.L1{Weight: s.factor * t.Weight * t.Delta})
		for k := range s.size {
			row := l.row(0, 0)
			l.own(row, s, k, 1)
			l.entries.add(row, near+k, -1)
			l.entries.add(row, far+k, -1)
		}
	case prox.TotalVariation:
		jumps := l.columns(s.size-1, prox.L1{Weight: s.factor * t.Weight})
		for k := range s.size - 1 {
			row := l.row(0, 0)
			l.own(row, s, k+1, 1)
			l.own(row, s, k, -1)
			l.entries.add(row, jumps+k, -1)
		}
	default:
		return nil
	}
	return prox.Zero{}
}

// columns adds n, and returns the first.
func (l *lifting) columns(n int, theta prox.Operator) int {
	l.added, l.cols = append(l.added, prox.Block{Size: n, Theta: theta}), l.cols+n
	return l.cols - n
}

func (l *lifting) row(lower, upper float64) int {
	l.lower, l.upper = append(l.lower, lower), append(l.upper, upper)
	return len(l.lower) - 1
}

// own puts the term's shifted coordinate k in a row.
func (l *lifting) own(row int, s span, k int, v float64) {
	l.entries.add(row, s.from+k, v)
	l.lower[row] += v * s.shift(k)
	l.upper[row] += v * s.shift(k)
}

// bound keeps the magnitude of each coordinate k within column first + k·stride.
func (l *lifting) bound(s span, first, stride int) {
	for k := range s.size {
		for _, sign := range [...]float64{1, -1} {
			row := l.row(math.Inf(-1), 0)
			l.own(row, s, k, sign)
			l.entries.add(row, first+k*stride, -1)
		}
	}
}
