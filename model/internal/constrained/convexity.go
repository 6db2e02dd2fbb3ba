package constrained

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mgvi/mgvi/internal/algebra/krylov"
	"github.com/mgvi/mgvi/internal/algebra/matrix"
	"github.com/mgvi/mgvi/internal/algebra/sparse"
	"github.com/mgvi/mgvi/internal/base/vec"
	"github.com/mgvi/mgvi/kernels"
)

// convexSlack is the negative eigenvalue that P may have, as a share of its norm once
// its diagonal is 1.
// Files hold semidefinite matrices to as few as six digits.
const convexSlack = 5e-6

// NegativeCurvature reports whether a symmetric P has some, and a column that takes
// part. Where a factor would be too costly, it finds only what a Lanczos iteration does.
func NegativeCurvature(ctx context.Context, p *matrix.View) (column int, found bool) {
	n, _ := p.Dims()
	if !p.Storage().Explicit && n > 2048 {
		return byLanczos(ctx, p, slices.Repeat([]float64{1}, n))
	}
	entries, diagonal, others := entriesOf(ctx, p), make([]float64, n), make([]float64, n)
	entries(func(i, j int, v float64) {
		if i == j {
			diagonal[j] += v
		} else {
			others[j] += math.Abs(v)
		}
	})
	dominant, scale := true, make([]float64, n)
	for j, v := range diagonal {
		if v < 0 || v == 0 && others[j] > 0 {
			return j, ctx.Err() == nil
		}
		if dominant = dominant && others[j] <= v*(1+rounding); v > 0 {
			scale[j] = 1 / math.Sqrt(v)
		}
	}
	if dominant {
		return 0, false
	}
	sums := make([]float64, n)
	scaled := sparse.Assemble(n, func(visit func(i, j int, v, mirrored float64)) {
		clear(sums)
		entries(func(i, j int, v float64) {
			v *= scale[i] * scale[j]
			sums[j] += math.Abs(v)
			visit(i, j, v/2, v/2)
		})
	}, math.MaxInt)
	factor, err := sparse.Analyse(ctx, scaled, true, sparse.Cost{Entries: factorEntries, Flops: max(2e10, 1e3*float64(len(scaled.Index)))})
	if err != nil {
		return byLanczos(ctx, p, scale)
	}
	norm := slices.Max(sums)
	for _, start := range scaled.Start[:n] {
		scaled.Values[start] += convexSlack * norm
	}
	replaced, err := factor.Update(ctx, scaled.Values, slices.Repeat([]float64{vec.Epsilon}, n))
	return factor.FirstReplaced(), err == nil && replaced > 0
}

// byLanczos looks for an eigenvalue of ‖P‖·I − P beyond ‖P‖. It names the column
// on which a power iteration on that matrix gathers.
func byLanczos(ctx context.Context, p *matrix.View, scale []float64) (column int, found bool) {
	var shift, sign float64 = 0, 1
	work := make([]float64, len(scale))
	m := krylov.Operator{N: len(scale), Dot: kernels.Dot, Stop: func() bool { return ctx.Err() != nil }, Apply: func(dst, v []float64) {
		p.Apply(dst, floats.MulTo(work, v, scale))
		floats.Mul(dst, scale)
		kernels.Combine(dst, sign, dst, shift, v)
	}}
	_, shift = krylov.Largest(m)
	sign = -1
	if beyond, _ := krylov.Largest(m); !(beyond > shift*(1+convexSlack)) {
		return 0, false
	}
	v, next := krylov.Probe(m.N), make([]float64, m.N)
	for range 100 {
		m.Apply(next, v)
		kernels.Combine(v, 1/kernels.MaxAbs(next), next, 0, next)
	}
	return floats.MaxIdx(floats.MulTo(next, v, v)), true
}
