package design

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mgvi/mgvi/internal/base/vec"
	"github.com/mgvi/mgvi/kernels"
)

// Map takes coefficients to predictions, for one or several outputs. A vector of
// coefficients has a run of Cols entries for each output, and then the intercepts
// of the centred columns, if the loss needs them as unknowns. A vector of
// predictions has a run of Rows entries for each output.
type Map struct {
	*Design
	Outputs    int
	Intercepts bool
}

// Slopes returns the number of coefficients that are not intercepts.
func (m Map) Slopes() int { return m.Outputs * m.Cols }

// Len returns the number of coefficients.
func (m Map) Len() int {
	if m.Intercepts {
		return m.Slopes() + m.Outputs
	}
	return m.Slopes()
}

// Coefficients returns an output's run of x.
func (m Map) Coefficients(x []float64, output int) []float64 { return x[output*m.Cols:][:m.Cols] }

// Predictions returns an output's run of u.
func (m Map) Predictions(u []float64, output int) []float64 { return u[output*m.Rows:][:m.Rows] }

// Locate returns the output of a coefficient, and its column or −1.
func (m Map) Locate(entry int) (output, column int) {
	if entry >= m.Slopes() {
		return entry - m.Slopes(), -1
	}
	return entry / m.Cols, entry % m.Cols
}

// runs returns the first Outputs runs of v, of the given length.
func (m Map) runs(v []float64, length int) vec.Block {
	return vec.Block{Rows: m.Outputs, Cols: length, Stride: length, Data: v[:m.Outputs*length]}
}

// together reports whether one sweep over A can serve all the outputs.
func (m Map) together() bool {
	return m.Outputs > 1 && m.delicate == nil && m.A.Storage().Explicit && m.Cols > 0
}

// Predict stores the predictions of x in u.
func (m Map) Predict(u, x []float64) {
	together := m.together() && !m.fewColumns(m.Coefficients(x, 0))
	if together {
		m.A.ApplyMany(m.runs(u, m.Rows), m.runs(x, m.Cols))
	}
	for k := range m.Outputs {
		run, coefficients := m.Predictions(u, k), m.Coefficients(x, k)
		if !together {
			m.Apply(run, coefficients)
		} else if m.Mean != nil {
			floats.AddConst(-kernels.Dot(m.Mean, coefficients), run)
		}
		if together && m.root != nil {
			floats.Mul(run, m.root)
		}
		if m.Intercepts {
			floats.AddConst(x[m.Slopes()+k], run)
		}
	}
}

// Correlate is the transpose of Predict.
func (m Map) Correlate(g, theta []float64) {
	together := m.together()
	if together && m.root != nil {
		weighted := vec.Borrow(len(theta))
		defer vec.Recycle(weighted)
		for k := range m.Outputs {
			floats.MulTo(m.Predictions(weighted, k), m.Predictions(theta, k), m.root)
		}
		theta = weighted
	}
	if together {
		m.A.ApplyTransMany(m.runs(g, m.Cols), m.runs(theta, m.Rows))
	}
	for k := range m.Outputs {
		if together {
			m.centre(m.Coefficients(g, k), m.Predictions(theta, k))
		} else {
			m.ApplyTrans(m.Coefficients(g, k), m.Predictions(theta, k))
		}
		if m.Intercepts {
			g[m.Slopes()+k] = floats.Sum(m.Predictions(theta, k))
		}
	}
}

// NormalEach is Normal for each output of a map without intercepts. A nil y is zero.
func (m Map) NormalEach(dst, u, x, y []float64) {
	if m.Outputs == 1 {
		m.Normal(dst, u, x, y)
		return
	}
	if m.Predict(u, x); y != nil {
		floats.Sub(u, y)
	}
	m.Correlate(dst, u)
}

// Columns returns those in which some coefficients lie, each once.
func (m Map) Columns(entries []int) []int {
	if m.Len() == m.Cols {
		return entries
	}
	cols, seen := make([]int, 0, len(entries)), make([]bool, m.Cols)
	for _, e := range entries {
		if _, j := m.Locate(e); j >= 0 && !seen[j] {
			cols, seen[j] = append(cols, j), true
		}
	}
	return cols
}

// Terms returns Σⱼ|Aᵢⱼxⱼ| for each prediction, without weights or intercepts. If A is
// matrix-free it returns a lower bound, from products with random signs.
func (m Map) Terms(x []float64) []float64 {
	terms, rng := make([]float64, m.Outputs*m.Rows), rand.New(rand.NewPCG(7, 8))
	var support vec.Support
	for k := range m.Outputs {
		if support.Of(m.Coefficients(x, k)); m.A.Sharers().All(len(support.Places) == 0) {
			continue
		}
		a, sums := m.columns(support.Places), m.Predictions(terms, k)
		if a.Storage().Explicit {
			a.AbsSums(sums, make([]float64, len(support.Places)), nil, support.Values)
			continue
		}
		for range 3 {
			for j := range support.Values {
				support.Values[j] *= float64(1 - 2*rng.IntN(2))
			}
			a.Apply(m.weighted, support.Values)
			for i, v := range m.weighted {
				sums[i] = max(sums[i], math.Abs(v))
			}
		}
	}
	return terms
}

// Subset is a Map on some of its coefficients.
type Subset struct {
	Entries []int
	Map     Map // of the columns that they lie in

	places  []int // of the entries, among the coefficients of Map
	shelf   []int // the columns, if they are on one
	inOrder bool  // they are the same
	padded  []float64
}

// Subset returns the map of some coefficients. It shares scratch space with m.
func (m Map) Subset(entries []int) *Subset {
	cols, d := m.Columns(entries), m.Design
	if len(cols) < m.Cols || !slices.IsSorted(cols) || !m.A.Sharers().Alone() || m.meter != nil && m.Affords(cols) {
		d = m.Select(cols)
	}
	return m.subsetOn(d, cols, entries)
}

// subsetOn takes the design of the entries' columns, and which those are.
func (m Map) subsetOn(d *Design, cols, entries []int) *Subset {
	s := &Subset{Entries: entries, Map: m, places: make([]int, len(entries))}
	s.Map.Design = d
	s.padded = make([]float64, s.Map.Len())
	if s.inOrder = m.Len() == m.Cols && slices.Equal(cols, entries); s.inOrder {
		s.places = vec.Sequence(0, len(entries))
		return s
	}
	place := make([]int32, m.Cols)
	for i, j := range cols {
		place[j] = int32(i)
	}
	for i, e := range entries {
		if k, j := m.Locate(e); j < 0 {
			s.places[i] = s.Map.Slopes() + k
		} else {
			s.places[i] = k*len(cols) + int(place[j])
		}
	}
	return s
}

// Predict stores the predictions of z in u.
func (s *Subset) Predict(u, z []float64) {
	vec.Scatter(s.padded, s.places, z)
	s.Map.Predict(u, s.padded)
}

// Correlate is the transpose of Predict.
func (s *Subset) Correlate(g, theta []float64) {
	s.Map.Correlate(s.padded, theta)
	vec.GatherTo(g, s.padded, s.places)
}

// Normal stores Correlate of Predict of z in dst, with u as scratch, for a squared loss.
func (s *Subset) Normal(dst, u, z []float64) {
	if s.inOrder {
		s.Map.Normal(dst, u, z, nil)
		return
	}
	s.Predict(u, z)
	s.Correlate(dst, u)
}

// Column stores in u the predictions of a 1 in place i, and returns the factor by
// which centring has shrunk them.
func (s *Subset) Column(u []float64, i int) float64 {
	clear(u)
	m := s.Map
	k, j := m.Locate(s.places[i])
	run := m.Predictions(u, k)
	if j < 0 {
		vec.Fill(run, 1)
		return 1
	}
	m.pack(vec.Block{Rows: 1, Cols: m.Rows, Stride: m.Rows, Data: run}, 0, []int{j}, vec.Gather(m.Mean, []int{j}))
	if !m.Intercepts {
		m.Recentre(run)
	}
	return m.Size(j) / math.Sqrt(m.Norm2[j])
}

// Rounding is the share of the sum of its terms' sizes within which a sum is known.
const Rounding = 0x1p-50

// Noise returns within how much Correlate is known at theta.
func (s *Subset) Noise(theta []float64) []float64 {
	m := s.Map
	sizes, least := make([]float64, m.Rows), 1e-6*vec.Norm(theta)/math.Sqrt(float64(len(theta)))
	for k := range m.Outputs {
		if k > 0 && m.Intercepts { // the outputs are coupled, and share their rounding
			copy(m.Coefficients(s.padded, k), m.Coefficients(s.padded, 0))
			s.padded[m.Slopes()+k] = s.padded[m.Slopes()]
			continue
		}
		for i, t := range m.Predictions(theta, k) {
			sizes[i] = (math.Abs(t) + least) * m.Root(i)
			for e := i + m.Rows; m.Intercepts && e < len(theta); e += m.Rows {
				sizes[i] += math.Abs(theta[e])
			}
		}
		noise, sum := m.Coefficients(s.padded, k), floats.Sum(sizes)
		if m.Intercepts {
			s.padded[m.Slopes()+k] = sum
		}
		if !m.A.Storage().Explicit {
			for j, norm := 0, vec.Norm(theta); j < m.Cols; j++ {
				noise[j] = 4 * m.Size(j) * norm
			}
			continue
		}
		m.A.AbsSums(m.weighted, noise, sizes, nil)
		for j, mean := range m.Mean {
			noise[j] += math.Abs(mean) * sum
		}
	}
	noise := vec.Gather(s.padded, s.places)
	kernels.Combine(noise, Rounding, noise, 0, noise)
	return noise
}
