// Package suite holds the problems that the benchmarks share, as plain arrays
// that any solver can be given. Synthetic ones come from fixed seeds, and real
// ones from the folder that MGVI_DATA names.
package suite

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mgvi/mgvi/internal/front/files"
)

// Case is a named problem, made on demand.
type Case struct {
	Name  string
	Kind  Kind
	About string

	data  func() (*Problem, error)
	ratio float64 // the last λ as a share of the largest; 0 keeps the data's own
}

// Cases returns the whole suite. Synthetic regressions are those of
// [Source.Regression], without an intercept.
func Cases() []Case {
	return slices.Concat([]Case{
		{"paper", Lasso, "1,000 × 1,100, 20 non-zeros, no noise, λ = 1", drawn(Paper), 0},
		{"wide-20", Lasso, "500 × 5,000, correlation 0.6, 50 non-zeros, λmax/20", drawn(wide), 0.05},
		{"wide-100", Lasso, "500 × 5,000, correlation 0.6, 50 non-zeros, λmax/100", drawn(wide), 0.01},
		{"tall", Lasso, "20,000 × 500, correlation 0.9, 50 non-zeros, λmax/100", drawn(tall), 0.01},
		{"sparse", Lasso, "20,000 × 100,000, density 0.001, 500 non-zeros, λmax/20", drawn(sparse), 0.05},
		{"text-10", Lasso, "20,000 × 60,000, 1.5 million entries by a power law, λmax/10", drawn(text), 0.1},
		{"text-100", Lasso, "the same at λmax/100", drawn(text), 0.01},
		{"riboflavin", Lasso, "71 × 4,088, intercept, λmax/100", withIntercept("riboflavin"), 0.01},
		{"diabetes64", Lasso, "442 × 64, intercept, λmax/100", withIntercept("diabetes64"), 0.01},
		{"diabetes_raw", Lasso, "442 × 10, unscaled, intercept, λmax/10,000", withIntercept("diabetes_raw"), 1e-4},
		{"path-riboflavin", Path, "71 × 4,088, intercept, 100 values down to λmax/100", withIntercept("riboflavin"), 0.01},
		{"path-wide", Path, "500 × 5,000, 100 values down to λmax/100", drawn(wide), 0.01},
		{"bp-paper", Pursuit, "1,000 × 1,100, 20 non-zeros of ±1", drawn(Paper), 0},
		{"bp-spread", Pursuit, "256 × 1,024, 55 non-zeros from 1 to 1,000", drawn(spread), 0},
		{"dantzig-diabetes64", Dantzig, "442 × 64, δ = 50", diabetesSelector, 0},
		{"dantzig-wide", Dantzig, "100 × 500, correlation 0.6, 10 non-zeros, δ = λmax/20", drawn(selector), 0},
	}, sharedCases(), familyCases())
}

// Load makes the problem of the named case.
func Load(name string) (*Problem, error) {
	for _, c := range Cases() {
		if c.Name == name {
			return c.Load()
		}
	}
	return nil, fmt.Errorf("no case is named %q", name)
}

// Load makes the case's problem. The error may be [ErrNoData].
func (c Case) Load() (*Problem, error) {
	p, err := c.data()
	if err != nil {
		return nil, err
	}
	p.Kind = c.Kind
	switch {
	case c.Kind == Path || c.Kind == Validation || len(p.Lambdas) > 1:
		largest := p.LambdaMax()
		p.Lambdas = floats.LogSpan(make([]float64, 100), largest, c.ratio*largest)
	case c.ratio > 0:
		p.Lambdas = []float64{c.ratio * p.LambdaMax()}
	}
	return p, nil
}

func drawn(draw func() *Problem) func() (*Problem, error) {
	return func() (*Problem, error) { return draw(), nil }
}

func withIntercept(name string) func() (*Problem, error) {
	return func() (*Problem, error) {
		p, err := table(name)
		if err == nil {
			p.Intercept = true
		}
		return p, err
	}
}

func diabetesSelector() (*Problem, error) {
	p, err := table("diabetes64")
	if err == nil {
		p.Delta = 50
	}
	return p, err
}

// ErrNoData is the error of a case that needs the public data sets.
var ErrNoData = errors.New("MGVI_DATA is not set")

// DataPath returns the path of a file among the public data sets.
func DataPath(name string) (string, error) {
	dir := os.Getenv("MGVI_DATA")
	if dir == "" {
		return "", ErrNoData
	}
	return filepath.Join(dir, filepath.FromSlash(name)), nil
}

// table reads a regression whose last column is b.
func table(name string) (*Problem, error) {
	path, err := DataPath("regression/" + name + ".csv")
	if err != nil {
		return nil, err
	}
	data, err := files.ReadDataset(context.Background(), path, files.Options{})
	if err != nil {
		return nil, err
	}
	rows, cols := data.A.Dims()
	byRows := Matrix{Rows: cols, Cols: rows, Values: make([]float64, rows*cols)}
	unit := make([]float64, rows)
	for i := range unit {
		unit[i] = 1
		data.A.ApplyTrans(byRows.Values[i*cols:(i+1)*cols], unit)
		unit[i] = 0
	}
	return &Problem{A: byRows.Transpose(), B: data.B}, nil
}
