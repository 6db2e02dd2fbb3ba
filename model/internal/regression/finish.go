package regression

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mgvi/mgvi/internal/base/vec"
	"github.com/mgvi/mgvi/kernels"
	"github.com/mgvi/mgvi/model/internal/regression/design"
	"github.com/mgvi/mgvi/model/internal/regression/penalty"
)

// finish is an active-set Newton method for what the rounds cannot solve or cannot
// prove: nearly dependent columns, a tiny λ, terms that cancel. Where it is
// affordable it solves by QR, with sums to twice the precision. Coefficients leave
// as they reach zero, and enter by the gradient at the end of a full step.
type finish struct {
	*Engine
	tolerance float64
	basis     basis
	entering  map[int]float64 // the side of each entry that is about to leave zero

	residual        float64   // the latest
	best, objective float64   // so far
	lowest          []float64 // the x of that objective
	steps, futile   int
}

func (r *Engine) beginFinish(tolerance, residual float64) *finish {
	return &finish{Engine: r, tolerance: tolerance, residual: residual, best: math.Inf(1), objective: math.Inf(1), entering: map[int]float64{}}
}

// step makes one step, and reports whether more would help.
func (f *finish) step() bool {
	face := f.pen.Face(f.x, vec.Sequence(0, f.pen.Units()), f.entering, f.gauge)
	exact := f.exactFits(len(face.Entries))
	patience, limit := 8, 500+20*min(len(f.x), len(f.sum.U))
	if !exact {
		patience, limit = 2, 20
	} else if !f.sum.Quadratic() { // a row that is far out gains 1 a step
		patience = 80
	} else if !face.Flat() {
		patience = 30
	}
	if f.steps++; f.steps > limit || f.futile > patience {
		return false
	}
	if exact {
		f.predictExactly()
	} else {
		f.refresh()
	}
	s := f.newSystem(face)
	if !face.Flat() || !f.sum.Quadratic() {
		f.basis = basis{}
	}
	if !exact {
		s.factorProducts()
	} else if s.factorColumns(&f.basis, func(i int, null []float64) bool { return f.slide(face, i, null) }) {
		return true
	}
	p := s.newton(func(z []float64) bool { return face.Reach(z, 0.999).Blocked() && f.steps > 1 })
	stop := face.Reach(p.z, 1)
	var g []float64
	if !(stop.Length < 0.999) || f.steps == 1 {
		if f.residual, g = s.measure(p); !(f.residual > f.tolerance) || f.separationError != nil {
			return true
		}
		if f.futile++; f.residual < 0.9*f.best || f.verdict.objective < f.objective*(1-1e-13) {
			f.futile = 0
		}
		if f.verdict.objective < f.objective {
			f.lowest = append(f.lowest[:0], f.x...)
		}
		f.best, f.objective = min(f.best, f.residual), min(f.objective, f.verdict.objective)
	}
	if stop = f.descend(s, p, stop); stop.Length == 1 && !stop.Blocked() {
		f.enlist(s, g)
	}
	return true
}

// slide moves along a direction that changes no prediction, downhill or else to
// take place i to zero, until some coefficient is zero.
func (f *finish) slide(face *penalty.Face, i int, null []float64) bool {
	var slope, size, noise float64 // noise is that of the predictions along it
	for l, v := range null {
		slope, size = slope+v*face.Slope[l], size+math.Abs(v*face.Slope[l])
		if _, j := f.m.Locate(face.Entries[l]); j >= 0 && v != 0 {
			noise += design.Rounding * math.Abs(v) * f.m.Size(j)
		}
	}
	if slope > 0 {
		vec.Negate(null)
	}
	stop := face.Reach(null, math.Inf(1))

	// A slope that is itself rounding would lead so far that the predictions do change.
	if risk := noise * (vec.Norm(f.sum.Gradient) + stop.Length*noise); !(math.Abs(slope) > max(1e-12*size, risk)) {
		if face.X[i] == 0 {
			delete(f.entering, face.Entries[i])
			return false
		}
		if null[i]*face.X[i] > 0 {
			vec.Negate(null)
		}
		if stop = face.Reach(null, math.Abs(face.X[i])); !stop.Blocked() {
			stop.From, stop.To = i, i+1
		}
	}
	face.Move(face.X, null, stop)
	f.arrive(face, face.X, stop)
	return true
}

// arrive moves x to a point on a face.
func (f *finish) arrive(face *penalty.Face, y []float64, stop penalty.Stop) {
	for i, e := range face.Entries {
		if f.x[e] = y[i]; y[i] != 0 || stop.From <= i && i < stop.To {
			delete(f.entering, e)
		}
	}
	f.moved()
}

// descend moves along a step as far as the objective falls, and returns where it stopped.
func (f *finish) descend(s *system, p *step, stop penalty.Stop) penalty.Stop {
	face, sum := s.face, f.sum
	y, delta := make([]float64, len(p.z)), make([]float64, len(p.z))
	u, change, before, noise := slices.Clone(sum.U), make([]float64, len(sum.U)), sum.Total, f.lossNoise()
	for i, e := range face.Entries { // what rounding x itself may cost
		noise += vec.Square(2*vec.Epsilon*face.X[i]) * f.pen.Norm2[e]
	}
	for range 60 {
		face.Move(y, p.z, stop)
		if sum.Quadratic() && face.Flat() && s.exact {
			break
		}
		s.part.Predict(change, floats.SubTo(delta, y, face.X))
		rise := kernels.Dot(p.first, delta) + kernels.Dot(change, change)/2
		if !sum.Quadratic() {
			floats.AddTo(sum.U, u, change)
			sum.Update()
			rise = sum.Total - before
		}
		if rise+face.Change(y) <= noise {
			break
		}
		stop = penalty.Stop{Length: stop.Length / 2}
		copy(y, face.X)
	}
	if stop.Length < 0.999 && !stop.Blocked() && stop.Length*kernels.MaxAbs(p.z) < 1e-9*kernels.MaxAbs(y) {
		f.futile++
	}
	f.arrive(face, y, stop)
	return stop
}

// lossNoise returns about the rounding error of the loss.
func (r *Engine) lossNoise() float64 {
	noise := 4 * r.sum.Total
	for i, u := range r.sum.U {
		noise += math.Abs(u * r.sum.Gradient[i])
	}
	return 2 * vec.Epsilon * noise
}

// enlist lets the worst violators at the gradient g in.
func (f *finish) enlist(s *system, g []float64) {
	var entries, groups []int
	for _, k := range f.pen.Watched {
		unit := f.pen.Entries([]int{k})
		if score := f.pen.Score(k, f.x, g, true); f.pen.Groups != nil && f.pen.Limits[k] > 0 && score < math.Inf(1) {
			if score > 0 {
				groups = append(groups, k)
			}
			continue
		}
		for _, e := range unit {
			if f.x[e] == 0 && f.pen.Signed(e) && f.pen.Norm2[e] > 0 && f.pen.Pull(e, g[e]) > f.pen.L1[e] {
				entries = append(entries, e)
			}
		}
	}
	room := 1 + len(s.face.Entries)/8
	if f.futile > 1 { // several at once may only push each other out
		room = 1
	}
	score := func(e int) float64 { return (f.pen.Pull(e, g[e]) - f.pen.L1[e]) / math.Sqrt(f.pen.Norm2[e]) }
	slices.SortFunc(entries, func(a, b int) int { return cmp.Compare(score(b), score(a)) })
	clear(f.entering)
	for _, e := range entries[:min(room, len(entries))] {
		f.entering[e] = math.Copysign(1, -g[e])
	}
	slices.SortFunc(groups, func(a, b int) int {
		return cmp.Compare(f.pen.Score(b, f.x, g, true), f.pen.Score(a, f.x, g, true))
	})
	if len(groups) > 0 {
		f.seed(s, groups[:min(1+room/4, len(groups))], g)
	}
}

// seed moves unused groups off zero, where their norms have no derivative, by a
// predictor step of the best length.
func (f *finish) seed(s *system, groups []int, g []float64) {
	entries := f.pen.Entries(groups)
	sub, part := f.pen.Subset(groups, entries), f.m.Subset(entries)
	scales, pull, d := part.Diagonal(s.hessian), vec.Gather(g, entries), make([]float64, len(entries))
	for i, v := range scales {
		scales[i] = 1 / math.Sqrt(cmp.Or(v+vec.At(sub.Ridge, i, 0), 1))
	}
	theta := sub.Scaled(scales)
	vec.Negate(floats.MulTo(d, pull, scales))
	theta.Prox(d, d, 1)
	slope := -kernels.Dot(d, d) // of the objective along a predictor step from zero
	floats.Mul(d, scales)
	change := make([]float64, len(f.sum.U))
	part.Predict(change, d)
	length := 1.0
	if !f.sum.Quadratic() {
		length = 1 / max(kernels.MaxAbs(change), 1)
	}
	s.hessian.Root(change)
	length = min(length, -slope/kernels.Dot(change, change))
	for i, e := range entries {
		if d[i] != 0 {
			f.x[e] = length * d[i]
		}
	}
}
