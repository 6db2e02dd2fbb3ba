package suite

import (
	"errors"
	"math"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/mgvi/mgvi/linop"
)

func TestBothOrdersAreTheSameMatrix(t *testing.T) {
	s := NewSource(1)
	for _, a := range []Matrix{s.Dense(7, 12, 0.5), s.Sparse(30, 20, 0.1)} {
		for _, order := range []linop.Order{linop.RowMajor, linop.ColMajor} {
			op, err := a.In(order).Operator()
			if err != nil {
				t.Fatal(err)
			}
			x, y, ax, aty := s.Normal(a.Cols), s.Normal(a.Rows), s.Normal(a.Rows), s.Normal(a.Cols)
			op.Apply(ax, x)
			op.ApplyTrans(aty, y)
			if !floats.EqualApprox(ax, a.Times(x), 1e-12) || !floats.EqualApprox(aty, a.TransTimes(y), 1e-12) {
				t.Errorf("sparse %v, order %v: the products differ", a.Sparse(), order)
			}
		}
	}
}

func TestDistributions(t *testing.T) {
	const n = 10_000
	s := NewSource(1)
	v := s.Dense(n, 3, 0.6).Values
	for _, c := range []struct {
		name      string
		got, want float64
	}{
		{"variance", stat.Variance(v[2*n:], nil), 1},
		{"correlation of neighbours", stat.Correlation(v[n:2*n], v[2*n:], nil), 0.6},
		{"correlation two apart", stat.Correlation(v[:n], v[2*n:], nil), 0.36},
		{"density", float64(len(s.Sparse(1000, 1000, 0.01).Values)) / n, 1},
	} {
		if math.Abs(c.got-c.want) > 0.04 {
			t.Errorf("%s is %g, want %g", c.name, c.got, c.want)
		}
	}
}

// The values are those that come with the data.
func TestLambdaOfRealData(t *testing.T) {
	for name, want := range map[string]float64{"diabetes64": 9.494352603840387, "diabetes_raw": 24.946672398190053} {
		p, err := Load(name)
		if errors.Is(err, ErrNoData) {
			t.Skip(err)
		} else if err != nil {
			t.Fatal(err)
		}
		if got := p.Lambdas[0]; math.Abs(got/want-1) > 1e-12 {
			t.Errorf("%s: λ is %v, want %v", name, got, want)
		}
	}
}

func TestFormatTime(t *testing.T) {
	for d, want := range map[time.Duration]string{
		25_140: "25.1 µs", 999_700: "1 ms", 1_234_567: "1.23 ms", 20 * time.Second: "20 s",
	} {
		if got := FormatTime(d); got != want {
			t.Errorf("%d ns gives %q, want %q", d, got, want)
		}
	}
}
