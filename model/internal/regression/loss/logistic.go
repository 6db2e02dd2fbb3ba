package loss

import (
	"math"

	"github.com/mgvi/mgvi/internal/base/vec"
	"github.com/mgvi/mgvi/kernels"
)

// Logistic is log(1 + exp(−yu)), for signs y = ±1.
type Logistic struct{ Signs []float64 }

func (Logistic) Outputs() int { return 1 }

func (l Logistic) Derive(at Rows) {
	odds := at.Curvature // of the less likely class
	for i, u := range at.U {
		odds[i] = -math.Abs(u)
	}
	exp(odds)
	kernels.Log1p(at.Value, odds)
	for i, y := range l.Signs {
		margin, likely := y*at.U[i], 1/(1+odds[i])
		unlikely, mistaken := odds[i]*likely, vec.OneIf(margin < 0) // a branch would be a coin toss
		at.Curvature[i] = unlikely * likely
		at.Value[i] -= [2]float64{0, margin}[mistaken&1]
		at.Slope[i] = -y * [2]float64{unlikely, likely}[mistaken&1]
	}
}

func (l Logistic) Conjugate(dst []float64, at Rows, shift []float64) {
	for i, y := range l.Signs {
		wrong, margin := -y*at.Slope[i], y*at.U[i]
		dst[i] = divergence(wrong, -y*shift[i], -margin) + divergence(at.Curvature[i]/wrong, y*shift[i], margin)
	}
}

func (Logistic) Link(means []float64) []float64 {
	return []float64{math.Log(means[0] / (1 - means[0]))}
}

func (Logistic) Mean(u []float64) {
	for i, t := range u {
		u[i] = 1 / (1 + math.Exp(-t))
	}
}

func (Logistic) Least(int) float64 { return 0 }
