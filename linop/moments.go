package linop

import "github.com/mgvi/mgvi/kernels"

// Moments sets, for each column a,
//
//	mean   = Σwa / Σw
//	spread = Σw(a − mean)²
//	dot    = Σw(a − mean)y
//
// The weights w are per row and not negative; nil means ones. If none is
// positive, all three are 0. Both dot and y may be nil.
//
// A large mean does not cost spread its accuracy, and a column that is constant
// over the rows of positive weight gets exactly 0. A NaN or Inf in a column
// leaves its spread non-finite. Moments panics unless the matrix is explicit.
func (p *binding) Moments(mean, spread, dot, y, weights []float64) {
	p.needEntries()
	if y == nil {
		y = make([]float64, p.rows)
	}
	if dot == nil {
		dot = make([]float64, p.cols)
	}
	checkLen("mean", mean, p.cols)
	checkLen("spread", spread, p.cols)
	checkLen("dot", dot, p.cols)
	checkLen("y", y, p.rows)
	checkOptional("weights", weights, p.rows)
	origin := make([]float64, p.cols)
	p.engine.moments(moments{origin, mean, spread, dot}, y, weights)
	kernels.Update(mean, mean, -1, origin)
}

// moments measures each mean from an origin, an entry of the column, so that the
// means of two sets of rows can be compared beyond the digits they share.
type moments struct{ origin, mean, spread, dot []float64 }

func newMoments(n int) moments {
	v := make([]float64, 4*n)
	return moments{v[:n], v[n : 2*n], v[2*n : 3*n], v[3*n:]}
}

func (m moments) cut(lo, hi int) moments {
	return moments{m.origin[lo:hi], m.mean[lo:hi], m.spread[lo:hi], m.dot[lo:hi]}
}

func (m moments) clearSums() {
	clear(m.mean)
	clear(m.spread)
	clear(m.dot)
}

// sums holds Σwc, Σwc² and Σwcy for a column c less its origin.
type sums struct{ first, second, cross float64 }

func (s sums) add(c, y, w float64) sums {
	wc := w * c
	return sums{s.first + wc, s.second + wc*c, s.cross + wc*y}
}

// set parks the sums of column j in m until centre is called.
func (m *moments) set(j int, s sums) {
	m.mean[j], m.spread[j], m.dot[j] = s.first, s.second, s.cross
}

// centre turns sums into moments. The subtraction loses at most a factor of the
// number of rows, provided that each origin is the entry of greatest weight.
func (m moments) centre(t totals) {
	if t.weight == 0 {
		clear(m.origin)
		clear(m.mean) // the other sums are 0, or NaN as they should be
		return
	}
	spread, dot := m.spread[:len(m.mean)], m.dot[:len(m.mean)]
	for j, first := range m.mean {
		offset := first / t.weight
		m.mean[j] = offset
		dot[j] -= offset * t.y
		if spread[j] -= offset * first; spread[j] < 0 {
			spread[j] *= 0 // rounding, unless it is −Inf
		}
	}
}

// absorb makes m, over rows with totals t, cover also those of other, by the
// pairwise update of Chan, Golub and LeVeque.
func (m moments) absorb(t totals, other moments, u totals) {
	if t.weight == 0 {
		copy(m.origin, other.origin)
	}
	var share, cross float64
	if u.weight > 0 {
		total := t.weight + u.weight
		share = u.weight / total
		cross = t.weight/total*u.y - share*t.y
	}
	for j := range m.mean {
		gap := (other.origin[j] - m.origin[j]) + (other.mean[j] - m.mean[j])
		m.mean[j] += share * gap
		m.spread[j] += other.spread[j] + share*t.weight*gap*gap
		m.dot[j] += other.dot[j] + cross*gap
	}
}

// totals sums up a set of rows.
type totals struct {
	weight, y float64 // Σw and Σwy
	positive  int     // rows of positive weight
	heaviest  int     // the first row of greatest weight
}

func newTotals(y, weights []float64) (t totals) {
	if weights == nil {
		for _, v := range y {
			t.y += v
		}
		t.weight, t.positive = float64(len(y)), len(y)
		return t
	}
	for i, w := range weights {
		t = t.add(y[i], w)
		if w > weights[t.heaviest] {
			t.heaviest = i
		}
	}
	return t
}

func (t totals) add(y, w float64) totals {
	t.weight += w
	t.y += w * y
	if w > 0 {
		t.positive++
	}
	return t
}
