package regression

import (
	"github.com/mgvi/mgvi/internal/base/ranks"
	"github.com/mgvi/mgvi/internal/base/vec"
	"github.com/mgvi/mgvi/linop"
)

// guessSupport solves a tall lasso roughly on a sample of its rows. Where
// columns are correlated, the worst violators are mostly near copies of each
// other, and each would add a costly row to the Gram matrix.
func (r *Engine) guessSupport() []int {
	columns, y := r.m.Sample()
	defer vec.Recycle(columns.Data)
	dense, err := linop.NewDense(len(y), r.m.Cols, linop.ColMajor, 0, columns.Data)
	if err != nil {
		return nil
	}
	s := r.Quiet(0.25)
	s.Group, s.Settings.Cluster = ranks.Group{}, nil
	defer s.Release()
	a, err := s.Open(dense)
	if err != nil {
		return nil
	}
	share := float64(len(y)) / float64(r.m.Rows)
	vec.Negate(y)
	sample, err := New(s, &Matrix{Given: dense, View: a}, Problem{Loss: r.problem.Loss, Offset: y, Weights: r.pen.L1, NonNegative: r.problem.NonNegative})
	if err != nil { // the full solve does not depend on the guess
		return nil
	}
	sample.l2 = r.l2
	sample.setPenalty(1.5*share, share*r.ridge) // a sample is noisier, and would let in more columns
	fit, _ := sample.run()
	var support vec.Support
	support.Of(fit.X)
	return support.Places
}
