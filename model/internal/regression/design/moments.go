package design

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/mgvi/mgvi/internal/algebra/matrix"
	"github.com/mgvi/mgvi/internal/base/check"
	"github.com/mgvi/mgvi/internal/base/vec"
	"github.com/mgvi/mgvi/kernels"
)

// Options say how a design is made of A and b.
type Options struct {
	Intercept bool
	Weights   []float64 // of the rows; nil means ones
	Variance  bool      // asks for the variances, exact even if each takes a product
	Meter     *Meter    // if A is its View
}

// Outside these bounds on a squared norm, products of two would leave float64.
const (
	tinySquare = 1e-150
	hugeSquare = 1e150
)

// New validates the data and takes its column statistics, in one pass over A.
func New(a *matrix.View, b []float64, o Options) (*Design, error) {
	rows, cols := a.Dims()
	err := cmp.Or(check.Vector("b", b, rows, "rows of A"), check.Weights("the row weights", o.Weights, rows, "rows of A"))
	if err == nil && o.Weights != nil && slices.Max(o.Weights) == 0 {
		err = errors.New("the row weights are all zero")
	}
	if err := a.Group().Agree(err); err != nil {
		return nil, err
	}
	all := make([]float64, 3*cols+2*rows)
	d := &Design{
		A: a, Rows: rows, Cols: cols, total: float64(rows), meter: o.Meter,
		Mean: all[:cols], Norm2: all[cols : 2*cols], Correlation: all[2*cols : 3*cols],
		Y: all[3*cols:][:rows], weighted: all[3*cols+rows:],
	}
	if o.Weights != nil {
		d.root = make([]float64, rows)
		for i, w := range o.Weights {
			d.root[i] = math.Sqrt(w)
		}
		d.total = kernels.Dot(d.root, d.root)
	}
	total := d.total
	bMean := centre(d.Y, b, o.Weights, total)
	if a.Storage().Explicit {
		a.Moments(d.Mean, d.Norm2, d.Correlation, d.Y, o.Weights)
	} else {
		if !o.Intercept && !o.Variance { // the means would cost a product
			copy(d.Y, b)
		}
		d.probeMoments(o, total)
	}

	if o.Variance {
		d.Variance = floats.ScaleTo(make([]float64, cols), 1/total, d.Norm2)
	}
	if o.Intercept {
		d.YMean = bMean
	} else {
		copy(d.Y, b)
		for j, mean := range d.Mean {
			d.Norm2[j] += total * mean * mean
			d.Correlation[j] += total * mean * bMean
		}
		d.Mean = nil
	}
	if d.root != nil {
		floats.Mul(d.Y, d.root)
	}
	d.YY = kernels.Dot(d.Y, d.Y)
	if err := d.checkRange(); err != nil {
		return nil, err
	}
	d.classify()
	return d, nil
}

// Target stores in y another b, treated as Y was, and returns its YMean.
func (d *Design) Target(y, b, weights []float64) (mean float64) {
	if copy(y, b); d.Mean != nil {
		mean = centre(y, b, weights, d.total)
	}
	if d.root != nil {
		floats.Mul(y, d.root)
	}
	return mean
}

// centre stores b less its weighted mean in dst, and returns the mean. A
// constant b gives exact zeros.
func centre(dst, b, weights []float64, total float64) float64 {
	first := b[max(0, slices.IndexFunc(weights, func(w float64) bool { return w > 0 }))]
	copy(dst, b)
	floats.AddConst(-first, dst)
	sum := floats.Sum(dst)
	if weights != nil {
		sum = kernels.Dot(dst, weights)
	}
	floats.AddConst(-sum/total, dst)
	return first + sum/total
}

// checkRange refuses data that is not finite, or whose squares would not be.
func (d *Design) checkRange() error {
	if err := check.Squarable("b", kernels.MaxAbs(d.Y)); err != nil {
		return err
	}
	var err error
	for j, norm2 := range d.Norm2 {
		if tinySquare <= norm2 && norm2 <= hugeSquare || norm2 == 0 && d.Correlation[j] == 0 {
			continue
		}
		name := fmt.Sprintf("column %d of A", j+1)
		if err = check.Unsquarable(name); math.IsNaN(norm2) && !d.A.Storage().Explicit { // stored entries are checked below
			err = errors.New(name + " gives NaN")
		}
		break
	}
	if d.A.Sharers().All(err == nil) {
		return nil
	}
	if invalid := d.A.Validate(); invalid != nil {
		return invalid
	}
	return d.A.Sharers().Agree(err)
}

// probedSingly is the number of matrix-free columns that are worth a product each.
const probedSingly = 128

const firstProbes, probes = 4, 24

// alike reports whether sums of the squares of firstProbes normal numbers could well
// all have one scale: their variance and both their extremes are as chance gives them.
func alike(sums []float64) bool {
	n := float64(len(sums))
	mean, variance := stat.MeanVariance(sums, nil)
	return n > probedSingly && variance < mean*mean*(0.5+6/math.Sqrt(n)) &&
		slices.Max(sums) < mean*(math.Log(n)+9)/2 && slices.Min(sums) > mean*math.Sqrt(0.002/n)
}

// Probes returns about the number of products that New makes with a matrix-free A.
func Probes(cols int, variance bool) int {
	if variance || cols <= probedSingly {
		return cols
	}
	return probes
}

// probeMoments is Moments for a matrix-free A. Unless it has few columns, the
// spreads are estimated from products with random signs.
func (d *Design) probeMoments(o Options, total float64) {
	weights := o.Weights
	if weights == nil {
		weights = slices.Repeat([]float64{1}, d.Rows)
	}
	if o.Intercept || o.Variance {
		d.A.ApplyTrans(d.Mean, weights)
		floats.Scale(1/total, d.Mean)
	}
	v, product := make([]float64, d.Rows), make([]float64, d.Cols)
	d.A.ApplyTrans(d.Correlation, floats.MulTo(v, d.Y, weights))

	if o.Variance || d.A.Sharers().All(d.Cols <= probedSingly) {
		for j := range d.Cols {
			d.A.Pack(vec.Block{Rows: 1, Cols: d.Rows, Stride: d.Rows, Data: v}, 0, []int{j}, d.Mean[j:j+1])
			d.Norm2[j] = kernels.Dot(floats.MulTo(d.weighted, v, weights), v)
		}
	} else {
		rng := rand.New(rand.NewPCG(3, 4))
		made := 0
		for ; made < probes && !(made == firstProbes && d.A.Sharers().All(alike(d.Norm2))); made++ {
			for i, w := range weights {
				v[i] = math.Sqrt(w) * rng.NormFloat64()
			}
			d.A.ApplyTrans(product, v)
			kernels.Update(product, product, floats.Sum(v), d.Mean)
			for j, p := range product {
				d.Norm2[j] += p * p
			}
		}
		if floats.Scale(1/float64(made), d.Norm2); made == firstProbes {
			vec.Fill(d.Norm2, stat.Mean(d.Norm2, nil))
		}
		matrix.EvenOut(d.Norm2)
	}
	for j, mean := range d.Mean {
		if d.Norm2[j] <= 1e-26*total*mean*mean { // constant, but for rounding
			d.Norm2[j], d.Correlation[j] = 0, 0
		}
	}
}
