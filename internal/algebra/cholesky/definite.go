package cholesky

import (
	"github.com/mgvi/mgvi/internal/base/vec"
)

// LeastEigenvalue returns a bound from below, rounding included, on the least eigenvalue
// of a symmetric g whose diagonal lies in (0, 1]. It is 0 if none that is positive is found.
//
// If g − μI can be factored, it is positive semidefinite but for the ridge and the
// factor's backward error, of which each entry is within n + 2 roundings of 1.
func LeastEigenvalue(g vec.Block) float64 {
	var f Factor
	defer f.Release()
	n, order := g.Rows, vec.Sequence(0, g.Rows)
	f.Extend(g, order)
	shift := f.Independence(vec.Fill(make([]float64, n), 1)) / 8 // the estimate comes from above
	shifted := vec.NewBlock(n, n)
	for i := range n {
		copy(vec.Row(shifted, i), vec.Row(g, i))
		if shifted.Data[i*n+i] -= shift; !(shifted.Data[i*n+i] > 0) {
			return 0
		}
	}
	f.Reset()
	f.Extend(shifted, order)
	for _, inverse := range f.inverse[:n] {
		if !(2*ridge*inverse*inverse < 1) { // the pivot may be the ridge alone
			return 0
		}
	}
	return max(shift-ridge-float64(n)*float64(n+2)*vec.Epsilon, 0)
}
