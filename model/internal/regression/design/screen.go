package design

import (
	"context"
	"math"
	"slices"

	"github.com/mgvi/mgvi/internal/base/pool"
	"github.com/mgvi/mgvi/internal/base/vec"
	"github.com/mgvi/mgvi/kernels"
	"github.com/mgvi/mgvi/model/internal/regression/narrow"
)

// Screen stands in for a pass over a dense design. Of most columns a solve only has
// to know that their correlations with θ are small, so it gives each a bound: a
// number that is larger in size, by at most twice Slack times the column's norm.
// Those that matter are then made exact. Under x ≥ 0 only a negative correlation
// matters, so the bound is a number that is less.
type Screen struct {
	G     []float64 // exact values and bounds, laid out as the slopes of a Map
	Slack float64   // 0 if all are exact

	m     Map
	below bool // x ≥ 0
	team  *pool.Team
	stock *Stock
	theta []float64 // that G belongs to; nil before the first
	norms []float64
	exact []bool // by column, unless Slack is 0
}

// NewScreen returns a screen for a map whose Norm2 are those of its products.
func NewScreen(ctx context.Context, m Map, s *Stock, nonNegative bool) *Screen {
	return &Screen{m: m, below: nonNegative, team: pool.From(ctx), stock: s}
}

// Release recycles the arrays, and forgets the last θ.
func (s *Screen) Release() {
	vec.Recycle(s.G)
	*s = Screen{m: s.m, below: s.below, team: s.team, stock: s.stock}
}

// Note takes the exact correlations with theta.
func (s *Screen) Note(g, theta []float64) {
	s.G = vec.Grow(s.G, s.m.Slopes())
	copy(s.G, g)
	s.theta, s.Slack = append(s.theta[:0], theta...), 0
}

// Drift returns the Slack that Follow would leave.
func (s *Screen) Drift(theta []float64) float64 {
	if s.theta == nil {
		return math.Inf(1)
	}
	return s.Slack + s.distance(theta)
}

// distance returns how far the θ of any output has moved, with room for the rounding of a product.
func (s *Screen) distance(theta []float64) (farthest float64) {
	step := s.m.weighted
	for k := range s.m.Outputs {
		now := s.m.Predictions(theta, k)
		kernels.Update(step, now, 1, s.m.Predictions(s.theta, k))
		farthest = max(farthest, 1.001*vec.Norm(step)+Rounding*vec.Norm(now)+leastNorm)
	}
	return farthest
}

// leastNorm is one below which a sum of squares may have vanished.
const leastNorm = 1e-140

// Follow bounds the correlations with theta by the last ones, and how far θ has moved since.
func (s *Screen) Follow(theta []float64) {
	distance := s.distance(theta)
	s.begin(theta, s.Slack+distance)
	for k := range s.m.Outputs {
		s.widen(s.m.Coefficients(s.G, k), distance, s.norms)
	}
}

func (s *Screen) widen(g []float64, by float64, norms []float64) {
	if s.below {
		kernels.Update(g, g, by, norms[:len(g)])
		return
	}
	for j, norm := range norms[:len(g)] {
		g[j] += math.Copysign(by*norm, g[j])
	}
}

func (s *Screen) begin(theta []float64, slack float64) {
	if s.norms == nil {
		s.norms, s.exact = make([]float64, s.m.Cols), make([]bool, s.m.Cols)
		for j, norm2 := range s.m.Norm2 {
			s.norms[j] = math.Sqrt(norm2)
		}
	}
	clear(s.exact)
	s.G, s.theta, s.Slack = vec.Grow(s.G, s.m.Slopes()), append(s.theta[:0], theta...), slack
}

// Estimate bounds the correlations with theta by those of a narrow copy of A, which it
// makes on first use. It reports false, and does nothing, if the Slack would exceed most.
func (s *Screen) Estimate(theta []float64, most float64) bool {
	norms := make([]float64, s.m.Outputs)
	for k := range norms {
		if norms[k] = vec.Norm(s.m.Predictions(theta, k)); !(leastNorm < norms[k] && norms[k] < 1/leastNorm) {
			return false
		}
	}
	thetas := narrow.New(s.m.Rows, nil)
	defer thetas.Release()
	slack := thetas.Error() * slices.Max(norms)
	if !(slack <= most) {
		return false
	}
	thetas.Grow(s.m.Outputs)
	for k, norm := range norms {
		thetas.Set(k, s.m.Predictions(theta, k), 0, norm)
	}
	s.begin(theta, slack)
	if !s.stock.Narrowed() {
		s.stock.narrowAll(s.team)
	}
	s.m.inBatches(s.team, func(from, to int) {
		for k, norm := range norms {
			g := s.m.Coefficients(s.G, k)[from:to]
			s.stock.all.MulVec(g, from, thetas, k)
			s.widen(g, thetas.Error()*norm, s.norms[from:])
		}
	})
	return true
}

// Exact reports whether the correlations of column j are.
func (s *Screen) Exact(j int) bool { return s.Slack == 0 || s.exact[j] }

// Sharpen makes the correlations of some columns exact, and returns those that were
// not. It reports false, and does nothing, if a pass would cost no more.
func (s *Screen) Sharpen(cols []int) (changed []int, ok bool) {
	changed = slices.DeleteFunc(slices.Clone(cols), s.Exact)
	if !s.Few(len(changed)) {
		return nil, false
	}
	for k := range s.m.Outputs {
		s.stock.Correlate(s.m.Coefficients(s.G, k), changed, s.m.Predictions(s.theta, k))
	}
	for _, j := range changed {
		s.exact[j] = true
	}
	return changed, true
}

// Few reports whether so many columns are worth making exact one by one.
func (s *Screen) Few(count int) bool { return count <= s.m.Cols/3 && s.stock.Holds(count) }
