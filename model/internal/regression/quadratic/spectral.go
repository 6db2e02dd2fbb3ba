package quadratic

import (
	"math"
	"slices"

	"github.com/mgvi/mgvi/internal/algebra/piecewise"
	"github.com/mgvi/mgvi/internal/base/vec"
	"github.com/mgvi/mgvi/kernels"
	"github.com/mgvi/mgvi/model/internal/regression/design"
)

// spectral takes predictor steps whose length is the inverse of the curvature along
// the last, after Barzilai and Borwein. Each costs one product with H. While H is well
// conditioned on the support, that needs about half the products of momentum.
type spectral struct {
	m       *Model
	steps   []float64
	predict func(dst, z, g []float64, beta float64) (length2 float64)
	beta    float64 // carries over to the next model

	z, g, next, step, bent []float64
	height                 float64    // of the objective over that at the start
	heights                [8]float64 // the latest; a step must end below the highest
	made                   int

	shorts [5]float64 // the latest of the shorter kind of β
	wary   float64    // the ratio of the two kinds below which those are preferred

	pace float64 // the last estimate, over the force of its step
}

func (s *spectral) begin(m *Model) {
	*s = spectral{m: m, steps: design.Steps(m.Diagonal, nil), beta: s.beta, wary: 0.5, z: slices.Clone(m.X), g: slices.Clone(m.G)}
	if !(s.beta > 0) {
		s.beta = 1
	}
	vec.Allocate(len(m.X), &s.next, &s.step, &s.bent)
	if m.Penalty.Groups == nil {
		f := piecewise.Of(m.Penalty.Theta(), len(m.X))
		s.predict = func(dst, z, g []float64, beta float64) float64 { return f.Predict(dst, z, g, beta, s.steps) }
	} else {
		scales := make([]float64, len(m.X))
		for j, step := range s.steps {
			scales[j] = math.Sqrt(step)
		}
		theta := m.Penalty.Scaled(scales)
		vec.Multiply(s.steps, scales, scales)
		s.predict = func(dst, z, g []float64, beta float64) (length2 float64) {
			for j, scale := range scales {
				dst[j] = z[j]/scale - beta*scale*g[j]
			}
			theta.Prox(dst, dst, beta)
			for j, scale := range scales {
				length2 += vec.Square(dst[j] - z[j]/scale)
				dst[j] *= scale
			}
			return length2
		}
	}
	if m.Guess != nil {
		copy(s.next, m.Guess)
		s.move()
	}
}

// advance makes one step, and returns the estimate. That costs as much as the rest of
// the step's bookkeeping, so far above the target it is inferred from the step's length.
func (s *spectral) advance(target float64) float64 {
	length2 := s.predict(s.next, s.z, s.g, s.beta)
	force := math.Sqrt(length2) / s.beta
	if curvature := s.move(); curvature > 0 {
		s.chooseBeta(length2/curvature, curvature)
	}
	s.made++
	s.heights[s.made%len(s.heights)] = s.height
	if guess := s.pace * force; guess > 8*target && s.made%8 != 0 {
		return guess
	}
	estimate := s.m.Estimate(s.z, s.g)
	if force > 0 {
		s.pace = estimate / force
	}
	return estimate
}

// chooseBeta picks between their two lengths. Those agree if the step was along an
// eigenvector, which the long one then removes; until then short steps are safer.
func (s *spectral) chooseBeta(long, curvature float64) {
	var bend2 float64
	step, steps := s.step[:len(s.bent)], s.steps[:len(s.bent)]
	for j, b := range s.bent { // of the entries that move
		bend2 += math.Float64frombits(math.Float64bits(b*b*steps[j]) & -uint64(vec.OneIf(math.Float64bits(step[j])<<1 != 0)))
	}
	short := min(curvature/bend2, long)
	if s.shorts[0] == 0 {
		vec.Fill(s.shorts[:], short)
	}
	if s.shorts[s.made%len(s.shorts)] = short; short < s.wary*long {
		s.beta, s.wary = slices.Min(s.shorts[:]), s.wary/1.3
	} else {
		s.beta, s.wary = long, s.wary*1.3
	}
}

// move goes to next, or as far towards it as is sure to descend if that is too high.
// It returns the curvature along the step.
func (s *spectral) move() (curvature float64) {
	m := s.m
	kernels.Update(s.step, s.next, 1, s.z)
	m.Apply(s.bent, s.step)
	curvature = kernels.Dot(s.step, s.bent)
	slope := kernels.Dot(s.step, s.g) + m.Penalty.Change(s.z, s.next)
	for j, ridge := range m.Penalty.Ridge { // which Change has in full
		slope -= ridge * s.step[j] * (s.z[j] + s.next[j]) / 2
	}
	length := 1.0
	if s.height+slope+curvature/2 <= slices.Max(s.heights[:]) {
		copy(s.z, s.next)
	} else {
		length = min(max(-slope/curvature, 0), 1)
		kernels.Update(s.z, s.z, -length, s.step)
	}
	kernels.Update(s.g, s.g, -length, s.bent)
	s.height += length * (slope + length*curvature/2)
	return curvature
}
