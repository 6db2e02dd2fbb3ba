package quadratic

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mgvi/mgvi/internal/base/layers"
	"github.com/mgvi/mgvi/internal/base/vec"
	"github.com/mgvi/mgvi/kernels"
	"github.com/mgvi/mgvi/model/internal/regression/penalty"
)

// sweeps minimises a model with groups by predictor steps on one group after
// another, with Anderson's mixing of whole sweeps. It reads H, or the columns whose
// products H is, a panel of a few groups at a time.
type sweeps struct {
	m      *Model
	lines  lines // H or the columns; each stands for Outputs entries
	tops   []int // the first line of each group, and the end
	panels []panel
	known  map[int]*curvature // of panels of columns, by the first one's name
	prox   penalty.Scaled
	scales []float64 // the square roots of the steps
	mixer  anderson

	room           []float64 // of all the vectors
	point, mixed   []float64 // z, and then the lines times z − X in a run for each output
	before, seen   []float64 // z before the sweep, and the gradient that each group met
	g, y, miss     []float64
	runs, shift    []float64 // scratch
	target, latest float64   // for the estimate
	first, best    float64
	steps, bestAt  int
	halved         float64 // the estimate when it had last done so
	halvedAt       int
	swept          bool // the last step was a sweep alone, and miss is its change
	rescaleAt      int  // the first step that may end with that
}

func (s *sweeps) begin(m *Model, target float64) {
	n := len(m.X)
	s.mixer.count = 0
	*s = sweeps{m: m, lines: lines{Block: m.Gram}, tops: s.tops[:0], panels: s.panels[:0], known: s.known, room: s.room, mixer: s.mixer, target: target, latest: math.Inf(1), best: math.Inf(1), halved: math.Inf(1)}
	if m.Columns.Rows > 0 {
		s.lines = lines(m.Columns)
	}
	if s.known == nil || len(s.known) > 2*len(m.Penalty.Groups) {
		s.known = map[int]*curvature{}
	}
	state := m.Outputs * s.lines.Cols
	s.room = vec.Grow(s.room[:0], 9*n+3*state)
	room := s.room
	for _, v := range []*[]float64{&s.scales, &s.before, &s.seen, &s.g, &s.y, &s.miss, &s.runs} {
		*v, room = room[:n:n], room[n:]
	}
	s.point, s.mixed, s.shift = room[:n+state], room[n+state:2*(n+state)], room[2*(n+state):]
	clear(s.point[n:])
	s.cut()
	s.prox = m.Penalty.Scaled(s.scales)
	if copy(s.point, m.X); m.Guess != nil {
		copy(s.point, m.Guess)
		s.push(0, s.count(), floats.SubTo(s.miss, m.Guess, m.X))
	}
}

func (s *sweeps) release() {
	s.mixer.release()
	vec.Recycle(s.room)
	*s = sweeps{}
}

func (s *sweeps) state(point []float64) vec.Block {
	return vec.Block{Rows: s.m.Outputs, Cols: s.lines.Cols, Stride: s.lines.Cols, Data: point[len(s.m.X):]}
}

// pull stores the gradient on some lines in g.
func (s *sweeps) pull(top, bottom int) {
	m, state := s.m, s.state(s.point)
	from, to := top*m.Outputs, bottom*m.Outputs
	g := s.g[from:to]
	switch {
	case m.Columns.Rows == 0:
		for k := range m.Outputs {
			for l, v := range vec.Row(state, k)[top:bottom] {
				g[l*m.Outputs+k] = m.G[from+l*m.Outputs+k] + v
			}
		}
		return
	case m.Outputs == 1:
		s.lines.dots(g, top, state.Data)
		for e, v := range m.G[from:to] {
			g[e] += v
		}
	default:
		copy(g, m.G[from:to])
		kernels.Gram(s.byLine(s.g, top, bottom), 1, s.lines.window(top, bottom), state)
	}
	for e := from; e < to && m.Penalty.Ridge != nil; e++ {
		s.g[e] += m.Penalty.Ridge[e] * (s.point[e] - m.X[e])
	}
}

// byLine returns some of v's entries, with a row for each line.
func (s *sweeps) byLine(v []float64, top, bottom int) vec.Block {
	return vec.Block{Rows: bottom - top, Cols: s.m.Outputs, Stride: s.m.Outputs, Data: v[top*s.m.Outputs : bottom*s.m.Outputs]}
}

// push follows a change of the entries of some lines.
func (s *sweeps) push(top, bottom int, change []float64) {
	state := s.state(s.point)
	if shift := state; s.m.Outputs == 1 {
		s.lines.combine(s.shift, top, change)
	} else {
		lines := s.lines.window(top, bottom)
		shift.Data = s.shift
		runs := vec.Transpose(s.runs[:len(change)], change, lines.Rows)
		kernels.MulVecsTrans(shift, lines, vec.Block{Rows: state.Rows, Cols: lines.Rows, Stride: lines.Rows, Data: runs})
	}
	kernels.Update(state.Data, state.Data, -1, s.shift)
}

// relax makes predictor steps on the groups of a panel, whose gradient is in g, and
// returns the lines that span those that have moved.
func (s *sweeps) relax(p panel) (first, last int) {
	const mostSteps = 4 // on a group; more would hardly save a sweep
	for k := p.to - 1; k >= p.from; k-- {
		top, bottom := s.span(k)
		from, to := top*s.m.Outputs, bottom*s.m.Outputs
		s.follow(p, top, bottom, first, last, s.miss)
		copy(s.seen[from:to], s.g[from:to])
		moved := s.prox.Predict(s.y, s.point, s.g, k)
		if !moved {
			continue
		}
		for left := min(bottom-top, mostSteps) - 1; left > 0 && moved; left-- {
			s.follow(p, top, bottom, top, bottom, s.y)
			moved = s.prox.Predict(s.y, s.point, s.g, k)
		}
		for e := from; e < to; e++ {
			s.miss[e] = s.point[e] - s.before[e]
		}
		if first == last {
			last = bottom
		}
		first = top
	}
	return first, last
}

// follow brings g up to date on some lines of a panel, after a change on the lines first to last.
func (s *sweeps) follow(p panel, top, bottom, first, last int, change []float64) {
	outputs := s.m.Outputs
	for l := top; l < bottom && first < last; l++ {
		row := p.h.Data[(l-p.top)*p.h.Stride+first-p.top:][:last-first]
		if outputs == 1 {
			sum := s.g[l]
			for c, d := range change[first:][:len(row)] {
				sum += row[c] * d
			}
			s.g[l] = sum
			continue
		}
		g, sums := s.g[l*outputs:][:outputs], s.runs[:outputs]
		kernels.MulVecTrans(sums, s.byLine(change, first, last), row)
		for k, sum := range sums {
			g[k] += sum
		}
	}
}

// sweep relaxes every panel. It begins with the last, as the newest groups move most.
// Neighbours must follow each other: a copy of a group then finds nothing left to do,
// where later it would take a direction of its own, which only λ turns back.
func (s *sweeps) sweep() {
	copy(s.before, s.point)
	clear(s.miss)
	for _, p := range slices.Backward(s.panels) {
		if p.resting && kernels.MaxAbs(s.byLine(s.point, p.top, p.top+p.h.Rows).Data) == 0 {
			continue
		}
		s.pull(p.top, p.top+p.h.Rows)
		if first, last := s.relax(p); first < last {
			s.push(first, last, s.byLine(s.miss, first, last).Data)
		}
	}
}

// rest lets those panels sit out that are unused, and farther within their limits than
// the gradient is still likely to move; or wakes them all.
func (s *sweeps) rest(wake bool) {
	for i := range s.panels {
		p := &s.panels[i]
		k := p.from
		for !wake && !p.resting && k < p.to && s.point[s.tops[k]*s.m.Outputs] == 0 && s.m.Penalty.Room(k, s.seen) > 1+2*s.latest {
			k++
		}
		p.resting = !wake && (p.resting || k == p.to)
	}
}

// Sweep returns the point that a few sweeps reach on a model of columns with groups.
func (s *Solver) Sweep(m *Model, count int) []float64 {
	s.sweeps.begin(m, 0)
	for range count {
		s.sweeps.sweep()
	}
	return s.sweeps.z()
}

// patience is the number of sweeps in which the estimate should halve, and must fall.
const patience = 100

// Hasten goes on with steps on all the groups at once, if the sweeps crawl. Between
// dependent columns they shift weight only at the pace of λ, which momentum builds on.
func (s *Solver) Hasten() error {
	if s.phase != sweeping || s.sweeps.steps < s.sweeps.halvedAt+patience {
		return nil
	}
	m := *s.model
	m.Guess = slices.Clone(s.sweeps.z())
	return s.Begin(layers.Without(s.ctx, layers.SupportSolve), &m, s.target, false)
}

// step makes one sweep, and reports the end.
func (s *sweeps) step() (done bool) {
	m := s.m
	if s.steps++; s.swept && s.mixer.mix(s.mixed, s.point, floats.DivTo(s.miss, s.miss, s.scales)) && s.descends() {
		s.point, s.mixed = s.mixed, s.point
	}
	s.sweep()
	// What the sweep met on its way tells when the true gradient is worth its cost.
	if s.latest = m.Estimate(s.before, s.seen); s.steps == 1 {
		s.first = s.latest
	}
	if s.latest < s.best {
		s.best, s.bestAt = s.latest, s.steps
	}
	if s.latest < s.halved/2 {
		s.halved, s.halvedAt = s.latest, s.steps
	}
	s.rest(m.Columns.Rows == 0 || s.steps%16 == 0)
	rays := s.rescaleDue()
	if s.swept = rays == nil; !s.swept {
		s.rescale(rays)
		s.mixer.count = 0
	}
	if !s.swept || m.Columns.Rows == 0 || s.latest < 3*s.target {
		s.pull(0, s.count())
		if m.Estimate(s.z(), s.g) <= s.target {
			return true
		}
		s.rest(true)
	}
	return math.IsNaN(s.latest) || s.steps > s.bestAt+patience
}

// count returns the number of lines.
func (s *sweeps) count() int { return len(s.m.X) / s.m.Outputs }

func (s *sweeps) z() []float64 { return s.point[:len(s.m.X)] }

// descends reports whether the mixed point is allowed, and lower than the point.
func (s *sweeps) descends() bool {
	m, n := s.m, len(s.m.X)
	z, next := s.point[:n], s.mixed[:n]
	if m.Penalty.Positive != nil && slices.ContainsFunc(vec.Sequence(0, n), func(e int) bool { return m.Penalty.Positive[e] && next[e] < 0 }) {
		return false
	}
	step, middle := floats.SubTo(s.y, next, z), s.shift
	kernels.Combine(middle, 0.5, s.point[n:], 0.5, s.mixed[n:])
	rise := m.Penalty.Change(z, next) + kernels.Dot(step, m.G)
	for e, ridge := range m.Penalty.Ridge { // which Change has in full
		rise -= ridge * step[e] * (m.X[e] + float64(vec.OneIf(m.Columns.Rows == 0))*((z[e]+next[e])/2-m.X[e]))
	}
	if m.Columns.Rows == 0 {
		rise += kernels.Dot(vec.Transpose(s.runs, step, n/m.Outputs), middle)
	} else {
		for i, v := range middle {
			rise += v * (s.mixed[n+i] - s.point[n+i])
		}
	}
	return rise <= 0x1p-50*m.Objective
}
