package linop

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/mgvi/mgvi/internal/base/entries"
	"github.com/mgvi/mgvi/internal/base/vec"
)

func entriesOf(m Matrix) []float64 {
	p := must(NewPlan(context.Background(), Transpose(m), 1)).bound
	cols, rows := p.Dims()
	dst := vec.NewBlock(rows, cols)
	p.Pack(dst, 0, vec.Sequence(0, rows), nil)
	return dst.Data
}

func TestFromGonum(t *testing.T) {
	count := func(n int) []float64 {
		return tabulate(1, n, func(_, j int) float64 { return float64(j + 1) }).v
	}
	data := count(20)
	a := mat.NewDense(4, 5, data)
	var lu mat.LU
	lu.Factorize(mat.NewDense(2, 2, []float64{4, 2, 2, 3}))
	for name, c := range map[string]struct {
		m               mat.Matrix
		inPlace, sparse bool
	}{
		"Dense":          {a, true, false},
		"slice":          {a.Slice(1, 4, 2, 4), true, false},
		"column":         {a.ColView(1), true, false},
		"row":            {a.RowView(2), true, false},
		"row vector":     {mat.NewVecDense(20, data).TVec(), true, false},
		"DiagDense":      {mat.NewDiagDense(20, data), true, true},
		"diagonal view":  {a.DiagView(), false, true},
		"empty Dense":    {&mat.Dense{}, false, false},
		"empty VecDense": {&mat.VecDense{}, false, false},
		"empty diagonal": {&mat.DiagDense{}, false, true},
		"SymDense":       {mat.NewSymDense(3, count(9)), false, false},
		"LU":             {&lu, false, false},
		"TriDense":       {mat.NewTriDense(3, mat.Lower, count(9)), false, false},
		"upper TriDense": {mat.NewTriDense(4, mat.Upper, count(16)).SliceTri(1, 4), false, false},
		"empty TriDense": {&mat.TriDense{}, false, false},
		"empty SymDense": {&mat.SymDense{}, false, false},
		"SymDense slice": {mat.NewSymDense(4, count(16)).SliceSym(1, 3), false, false},
		"TriBandDense":   {mat.NewTriBandDense(4, 1, mat.Upper, count(8)), false, true},
		"BandDense":      {mat.NewBandDense(5, 4, 1, 1, count(15)), false, true},
		"SymBandDense":   {mat.NewSymBandDense(4, 1, count(8)), false, true},
		"Tridiag":        {mat.NewTridiag(3, count(2), count(3), count(2)), false, true},
	} {
		for _, m := range []mat.Matrix{c.m, c.m.T(), mat.Transpose{Matrix: c.m.T()}} {
			op := must(From(m))
			if c.inPlace {
				slices.Reverse(data) // shows in op only if that is no copy
			}
			rows, cols := m.Dims()
			equal(t, name, entriesOf(op), tabulate(rows, cols, m.At).v)
			if got := eagerPlan(t, op, 1).Storage(); !got.Explicit || got.Sparse != c.sparse {
				t.Errorf("%s: storage %+v", name, got)
			}
		}
	}
}

// shape has a size and nothing else.
type shape struct{ rows, cols int }

func (s shape) Dims() (rows, cols int) { return s.rows, s.cols }

// stray reports an entry outside itself.
type stray struct{ shape }

func (stray) DoNonZero(fn func(i, j int, v float64)) { fn(7, 0, 1) }

func TestBadInputIsAnError(t *testing.T) {
	errOf := func(_ any, err error) error { return err }
	csr := func(rows, cols int, start, index []int32, values int) error {
		return errOf(NewCSR(rows, cols, start, index, make([]float64, values)))
	}
	nothing, six := func(_, _ []float64) {}, make([]float64, 6)
	wide := FromFuncs(1, math.MaxInt, nothing, nothing)
	for _, c := range []struct {
		err  error
		want string
	}{
		{errOf(From(nil)), "nil"},
		{errOf(From((*mat.Dense)(nil))), "nil"},
		{errOf(From((*mat.Dense)(nil).T())), "nil"},
		{errOf(From(mat.Transpose{})), "nil"},
		{errOf(From(mat.TransposeVec{Vector: (*mat.VecDense)(nil)})), "nil"},
		{errOf(From((*mat.SymDense)(nil))), "nil"},
		{errOf(HStack((*Plan)(nil))), "nil"},
		{errOf(HStack(new(Plan))), "must come from NewPlan"},
		{errOf(From(Transpose(nil))), "nil"},
		{errOf(From(shape{1, 1})), "linop.shape is neither"},
		{errOf(From(stray{shape{2, 2}})), "entry at index (7, 0)"},
		{errOf(From(Identity(-1))), "negative"},
		{errOf(From(FromFuncs(-1, 1, nothing, nothing))), "negative"},
		{errOf(From(Transpose(FromFuncs(1, 1, nothing, nil)))), "needs both"},
		{errOf(NewPlan(context.Background(), Identity(1), -1)), "threads is -1"},
		{errOf(NewDense(2, -3, RowMajor, 0, six)), "negative"},
		{errOf(NewDense(2, 3, Order(2), 0, six)), "order 2"},
		{errOf(NewDense(2, 3, RowMajor, 2, six)), "stride 2 is less than the 3 entries of a row"},
		{errOf(NewDense(2, 3, ColMajor, -1, six)), "stride -1"},
		{errOf(NewDense(2, 3, RowMajor, 4, six)), "6 values are too few"},
		{errOf(NewDense(1, 7, RowMajor, 0, six)), "too few"},
		{errOf(NewDense(math.MaxInt/2+2, 4, RowMajor, 0, six)), "too few"},
		{csr(-1, 2, nil, nil, 0), "negative"},
		{csr(0, 2, nil, nil, 0), "start has length 0"},
		{csr(1, 2, []int32{0, 1}, []int32{0}, 2), "1 indices for 2 values"},
		{csr(1, 2, []int32{1, 2}, []int32{1, 2}, 2), "start[0] is 1"},
		{csr(1, 2, []int32{0, 2}, []int32{0}, 1), "beyond the 1 values"},
		{csr(2, 2, []int32{0, 9, 1}, []int32{0}, 1), "start[2] is 1, less than"},
		{csr(2, 2, []int32{0, 1, 2}, []int32{0, 2}, 2), "index[1] is 2, but the 2 columns"},
		{csr(1, 2, []int32{0, 1}, []int32{-1}, 1), "index[0] is -1"},
		{errOf(NewCSC(2, 1, []int64{0, 1}, []int64{1 << 32}, six[:1])), "the 2 rows"},
		{errOf(HStack()), "at least one"},
		{errOf(HStack(Identity(2), nil)), "block 2: linop: the matrix is nil"},
		{errOf(HStack(Identity(2), Identity(3))), "block 2 has 3 rows, but block 1 has 2"},
		{errOf(VStack(Identity(2), Identity(3))), "block 2 has 3 columns"},
		{errOf(HStack(wide, wide)), "overflows"},
		{errOf(Standardized(nil, nil, nil)), "nil"},
		{errOf(Standardized(Identity(2), six, nil)), "shift has length 6"},
		{errOf(Standardized(Identity(2), nil, []float64{1, math.Inf(1)})), "scale of column 2 is +Inf"},
	} {
		if c.err == nil || !strings.Contains(c.err.Error(), c.want) {
			t.Errorf("error %v, want one with %q", c.err, c.want)
		}
	}
}

func TestMisusePanics(t *testing.T) {
	a := table{2, 3, make([]float64, 6)}
	op := denseOf[float64](a, true, 0)
	p, free := eagerPlan(t, op, 2), eagerPlan(t, FromFuncs(2, 3, a.apply, a.apply), 1)
	two, three := make([]float64, 2), make([]float64, 3)
	for want, call := range map[string]func(){
		"x has length 2, want 3":    func() { op.Apply(two, two) },
		"y has length 3, want 2":    func() { op.ApplyTrans(three, three) },
		"Ax has length 3":           func() { p.ApplyBoth(three, three, three, two) },
		"b has length 3":            func() { p.Normal(three, two, three, three) },
		"coef has length 2":         func() { p.ApplyColumns(two, []int{0}, two) },
		"column index 3 is outside": func() { p.Select([]int{3}) },
		"cannot pack 2 rows":        func() { p.Pack(vec.NewBlock(1, 2), 1, []int{0}, nil) },
		"cannot hold 2":             func() { p.Pack(vec.NewBlock(1, 2), 0, []int{0, 1}, nil) },
		"matrix-free":               func() { free.Moments(three, three, nil, nil, nil) },
		"negative size":             func() { Identity(-1).Apply(nil, nil) },
	} {
		func() {
			defer func() {
				if got := fmt.Sprint(recover()); !strings.Contains(got, want) {
					t.Errorf("panic %q, want one with %q", got, want)
				}
			}()
			call()
		}()
	}
}

func TestCheckAdjointFindsMistakes(t *testing.T) {
	for _, scale := range []float64{1e-200, 1, 1e200} {
		a := tabulate(40, 40, func(i, j int) float64 { return scale * math.Sin(float64(i*i+j)) })
		right, nearly := a.transpose(), a.transpose()
		nearly.v[77] *= 1.001
		for _, c := range []struct {
			applyTrans func(dst, y []float64)
			want       string
		}{
			{right.apply, "<nil>"},
			{a.apply, "not the transpose"},
			{nearly.apply, "not the transpose"},
			{func(dst, y []float64) { copy(dst[:39], right.times(y)) }, "ApplyTrans left NaN in dst[39]"},
			{func(dst, y []float64) { right.apply(dst, y); clear(y) }, "ApplyTrans changed its input"},
		} {
			if got := fmt.Sprint(CheckAdjoint(FromFuncs(40, 40, a.apply, c.applyTrans))); !strings.Contains(got, c.want) {
				t.Errorf("scale %g: got %s, want %s", scale, got, c.want)
			}
		}
	}
}

func TestStorage(t *testing.T) {
	ones := storages(table{20, 1, repeat(1, 20)})
	full := storages(table{20, 20, repeat(1, 400)})
	free := FromFuncs(20, 2, table{}.apply, table{}.apply)
	for name, c := range map[string]struct {
		op   Operator
		want entries.Storage
	}{
		"a plan":              {eagerPlan(t, full["CSC"], 1), entries.Storage{Explicit: true, Sparse: true, Entries: 400}},
		"transposed rows":     {Transpose(full["rows"]), entries.Storage{Explicit: true, Entries: 400}},
		"transposed CSC":      {Transpose(full["CSC"]), entries.Storage{Explicit: true, Sparse: true, ByRows: true, Entries: 400}},
		"centred CSR":         {must(Standardized(full["CSR"], repeat(1, 20), nil)), entries.Storage{Explicit: true, Sparse: true, ByRows: true, Entries: 400}},
		"dense with slacks":   {must(HStack(full["rows"], Identity(20))), entries.Storage{Explicit: true, ByRows: true, Entries: 420}},
		"sparse with ones":    {must(HStack(full["CSC"], ones["rows"])), entries.Storage{Explicit: true, Sparse: true, Entries: 420}},
		"partly matrix-free":  {must(HStack(Identity(20), free)), entries.Storage{Entries: 60}},
		"transposed function": {Transpose(free), entries.Storage{Entries: 40}},
	} {
		if got := eagerPlan(t, c.op, 1).Storage(); got != c.want {
			t.Errorf("%s: %+v, want %+v", name, got, c.want)
		}
	}
}
