package quadratic

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mgvi/mgvi/internal/base/vec"
	"github.com/mgvi/mgvi/kernels"
)

// panel is the groups from and to, whose lines begin at top.
type panel struct {
	from, to, top int
	resting       bool
	*curvature
}

// curvature is H on some lines, and the steps that it allows.
type curvature struct {
	names  []int
	h      vec.Block
	scales []float64 // the square root of each line's step
}

// span returns the lines of a group.
func (s *sweeps) span(k int) (top, bottom int) { return s.tops[k], s.tops[k+1] }

// cut makes the panels, and finds each group's steps.
func (s *sweeps) cut() {
	m, least := s.m, 5
	if m.Outputs > 1 { // enough for a product of matrices
		least = 24
	}
	for _, group := range m.Penalty.Groups {
		s.tops = append(s.tops, group[0]/m.Outputs)
	}
	s.tops = append(s.tops, s.count())
	for from, to := 0, 0; from < len(m.Penalty.Groups); from = to {
		for to = from + 1; to < len(m.Penalty.Groups) && s.tops[to]-s.tops[from] < least; {
			to++
		}
		p := panel{from, to, s.tops[from], false, s.curvatureOf(from, to)}
		for l, scale := range p.scales {
			vec.Fill(s.scales[(p.top+l)*m.Outputs:][:m.Outputs], scale)
		}
		s.panels = append(s.panels, p)
	}
}

// curvatureOf returns that of the groups from and to, which an earlier model may have had too.
func (s *sweeps) curvatureOf(from, to int) *curvature {
	m, top, bottom := s.m, s.tops[from], s.tops[to]
	c := new(curvature)
	if m.Columns.Rows == 0 {
		c.h = vec.Window(m.Gram, top, bottom, top, bottom)
	} else {
		names := m.Columns.Names[top:bottom]
		if known := s.known[names[0]]; known != nil && slices.Equal(known.names, names) {
			return known
		}
		c.names, c.h, s.known[names[0]] = slices.Clone(names), vec.NewBlock(len(names), len(names)), c
		s.lines.gram(c.h, top)
		for l := range names {
			vec.Row(c.h, l)[l] += vec.At(m.Penalty.Ridge, (top+l)*m.Outputs, 0)
		}
	}
	c.scales = make([]float64, bottom-top)
	for k := from; k < to; k++ {
		first, last := s.tops[k]-top, s.tops[k+1]-top
		s.chooseSteps(vec.Window(c.h, first, last, first, last), c.scales[first:last])
	}
	return c
}

// chooseSteps scales a group's H to a unit diagonal, and then by its largest
// eigenvalue, which power iterations find well within the factor of 2 that is safe.
func (s *sweeps) chooseSteps(h vec.Block, scales []float64) {
	v, hv, largest := s.miss[:h.Rows], s.runs[:h.Rows], 1.0
	for l := range scales {
		if scales[l] = 1; h.Data[l*(h.Stride+1)] > 0 {
			scales[l] = 1 / math.Sqrt(h.Data[l*(h.Stride+1)])
		}
	}
	if h.Rows == 1 {
		return
	}
	for l := range v {
		v[l] = 1 + math.Sin(float64(l*l))
	}
	for range 4 + h.Rows/4 {
		floats.Scale(1/vec.Norm(v), v)
		kernels.MulVec(hv, h, vec.Multiply(v, v, scales))
		if size := vec.Norm(vec.Multiply(v, hv, scales)); size > largest {
			largest = size
		}
	}
	floats.Scale(1/math.Sqrt(largest), scales)
}
