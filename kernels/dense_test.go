package kernels

import (
	"fmt"
	"math"
	"slices"
	"testing"
)

// A problem holds arguments for any dense kernel.
type problem[T Float] struct {
	a    Matrix[T]
	x, y floats // an entry for each column, and for each row
	u, b floats // the same
	rows []int  // some rows, to go with y
	cols []int  // some columns, to go with x
}

// drawMatrix leaves NaN between the rows, and nothing after the last.
func drawMatrix[T Float](src source, rows, cols, padding int) Matrix[T] {
	a := Matrix[T]{Rows: rows, Cols: cols, Stride: cols + padding}
	if rows == 0 || cols == 0 {
		return a
	}
	a.Data = slices.Repeat([]T{T(math.NaN())}, rows*a.Stride-padding)
	for i := range rows {
		for j := range cols {
			a.Data[i*a.Stride+j] = T(float32(src.value()))
		}
	}
	return a
}

func drawProblem[T Float](src source, rows, cols, padding int) problem[T] {
	return problem[T]{
		a: drawMatrix[T](src, rows, cols, padding),
		x: src.vector(cols), u: src.vector(cols), cols: fill(cols, func() int { return src.IntN(cols) }),
		y: src.vector(rows), b: src.vector(rows), rows: fill(rows, func() int { return src.IntN(rows) }),
	}
}

func placeMatrix[T Float](s *stage, a Matrix[T]) Matrix[T] {
	a.Data = input(s, a.Data)
	return a
}

func (p problem[T]) on(s *stage) problem[T] {
	p.a, p.x, p.y, p.u, p.b = placeMatrix(s, p.a), input(s, p.x), input(s, p.y), input(s, p.u), input(s, p.b)
	return p
}

func (p *problem[T]) at(i, j int) float64 { return float64(p.a.Data[i*p.a.Stride+j]) }

// table returns the n sums over k < terms of term(i, k).
func table(n, terms int, term func(i, k int) float64) floats {
	sums := make(floats, n)
	for i := range sums {
		for k := range terms {
			sums[i] += term(i, k)
		}
	}
	return sums
}

func entry(v floats, i int) float64 {
	if v == nil {
		return 0
	}
	return v[i]
}

func (p problem[T]) ax() floats {
	return table(p.a.Rows, p.a.Cols, func(i, j int) float64 { return p.at(i, j) * p.x[j] })
}

func (p problem[T]) aty(y floats) floats {
	return table(p.a.Cols, p.a.Rows, func(j, i int) float64 { return p.at(i, j) * y[i] })
}

func (p problem[T]) both() []floats { return []floats{p.ax(), p.aty(p.y)} }

func (p problem[T]) normal() []floats {
	r := p.ax()
	for i := range r {
		r[i] -= entry(p.b, i)
	}
	return []floats{p.aty(r), r}
}

func moments(n int, y floats, c func(i, k int) float64) []floats {
	return []floats{
		table(n, len(y), c),
		table(n, len(y), func(i, k int) float64 { return c(i, k) * c(i, k) }),
		table(n, len(y), func(i, k int) float64 { return c(i, k) * y[k] }),
	}
}

// A denseCase pairs a kernel with its formula.
type denseCase[T Float] struct {
	name    string
	kernel  func(p problem[T], result func(n int) floats) []floats
	formula func(p problem[T]) []floats
}

func denseCases[T Float]() []denseCase[T] {
	type maker = func(int) floats
	return []denseCase[T]{
		{"MulVec", func(p problem[T], result maker) []floats {
			ax := result(p.a.Rows)
			MulVec(ax, p.a, p.x)
			return []floats{ax}
		}, func(p problem[T]) []floats { return []floats{p.ax()} }},

		{"MulVecTrans", func(p problem[T], result maker) []floats {
			aty := result(p.a.Cols)
			MulVecTrans(aty, p.a, p.y)
			return []floats{aty}
		}, func(p problem[T]) []floats { return []floats{p.aty(p.y)} }},

		{"MulVecBoth", func(p problem[T], result maker) []floats {
			ax, aty := result(p.a.Rows), result(p.a.Cols)
			MulVecBoth(ax, aty, p.a, p.x, p.y)
			return []floats{ax, aty}
		}, problem[T].both},

		{"AbsMulVecBoth", func(p problem[T], result maker) []floats {
			ax, aty := result(p.a.Rows), result(p.a.Cols)
			AbsMulVecBoth(ax, aty, p.a, p.x, p.y)
			return []floats{ax, aty}
		}, func(p problem[T]) []floats {
			p.a.Data = slices.Clone(p.a.Data)
			for k, v := range p.a.Data {
				p.a.Data[k] = max(v, -v)
			}
			return p.both()
		}},

		{"Normal", func(p problem[T], result maker) []floats {
			dst, r := result(p.a.Cols), result(p.a.Rows)
			Normal(dst, r, p.a, p.x, p.b)
			return []floats{dst, r}
		}, problem[T].normal},

		{"DotRows", func(p problem[T], result maker) []floats {
			dst := result(len(p.rows))
			DotRows(dst, p.a, p.rows, p.x)
			return []floats{dst}
		}, func(p problem[T]) []floats {
			return []floats{table(len(p.rows), p.a.Cols, func(k, j int) float64 { return p.at(p.rows[k], j) * p.x[j] })}
		}},

		{"CombineRows", func(p problem[T], result maker) []floats {
			dst := result(p.a.Cols)
			CombineRows(dst, p.a, p.rows, p.y)
			return []floats{dst}
		}, func(p problem[T]) []floats {
			return []floats{table(p.a.Cols, len(p.rows), func(j, k int) float64 { return p.y[k] * p.at(p.rows[k], j) })}
		}},

		{"ColumnMoments", func(p problem[T], result maker) []floats {
			m := fill(3, func() floats { return result(p.a.Cols) })
			ColumnMoments(m[0], m[1], m[2], p.a, p.u, p.y)
			return m
		}, func(p problem[T]) []floats {
			return moments(p.a.Cols, p.y, func(j, i int) float64 { return p.at(i, j) - entry(p.u, j) })
		}},

		{"RowMoments", func(p problem[T], result maker) []floats {
			m := fill(3, func() floats { return result(p.a.Rows) })
			RowMoments(m[0], m[1], m[2], p.a, p.b, p.x)
			return m
		}, func(p problem[T]) []floats {
			return moments(p.a.Rows, p.x, func(i, j int) float64 { return p.at(i, j) - entry(p.b, i) })
		}},

		{"PackColumns", func(p problem[T], result maker) []floats {
			stride := p.a.Rows + 1
			dst := result(max(0, len(p.cols)*stride-1))
			PackColumns(Matrix[float64]{len(p.cols), p.a.Rows, stride, dst}, p.a, p.cols, p.u)
			return []floats{dst}
		}, func(p problem[T]) []floats {
			var dst floats
			for k, j := range p.cols {
				for i := range p.a.Rows {
					dst = append(dst, p.at(i, j)-entry(p.u, k))
				}
				dst = append(dst, stale)
			}
			return []floats{dst[:max(0, len(dst)-1)]}
		}},
	}
}

// streamedCases calls the assembly for huge matrices directly, so that it
// meets the small shapes too.
func streamedCases[T Float]() []denseCase[T] {
	if !accelerated {
		return nil
	}
	both := mulVecBothStreamed64
	if single[T]() {
		both = mulVecBothStreamed32
	}
	zeroed := func(v floats) floats { clear(v); return v }
	return []denseCase[T]{
		{"MulVecBoth streamed", func(p problem[T], result func(int) floats) []floats {
			ax, aty := zeroed(result(p.a.Rows)), zeroed(result(p.a.Cols))
			both(bytesOf(p.a.Data), p.a.Stride, ax, aty, p.x, p.y)
			return []floats{ax, aty}
		}, problem[T].both},
	}
}

func (k denseCase[T]) on(s *stage, p problem[T]) func() []floats {
	return func() []floats { return k.kernel(p.on(s), s.result) }
}

func eachDenseCase[T Float](t *testing.T, cases []denseCase[T], test func(*testing.T, *stage, denseCase[T])) {
	for _, k := range cases {
		t.Run(fmt.Sprintf("%s/%T", k.name, T(0)), func(t *testing.T) { test(t, newStage(t), k) })
	}
}

func allDenseCases[T Float]() []denseCase[T] { return append(denseCases[T](), streamedCases[T]()...) }

// smallShapes has every row count and every column count from 0 to 130, and
// every pair of the smallest.
func smallShapes() (shapes [][2]int) {
	for n := range 131 {
		shapes = append(shapes, [2]int{10 + n%4, n}, [2]int{n, 1 + n%11})
	}
	for n := range 10 * 10 {
		shapes = append(shapes, [2]int{n / 10, n % 10})
	}
	return shapes
}

func TestDenseShapesAndPlacements(t *testing.T) {
	eachDenseCase(t, allDenseCases[float64](), testDenseShapes)
	eachDenseCase(t, allDenseCases[float32](), testDenseShapes)
}

func testDenseShapes[T Float](t *testing.T, s *stage, k denseCase[T]) {
	exact, rounded := exactData(), roundedData()
	for _, shape := range smallShapes() {
		rows, cols, label := shape[0], shape[1], fmt.Sprint("shape ", shape)
		p := drawProblem[T](exact, rows, cols, exact.IntN(4))
		expect(t, label, s.once(label, k.on(s, p)), k.formula(p), 0)
		p = drawProblem[T](rounded, rows, cols, rounded.IntN(4))
		expect(t, label, s.everywhere(label, k.on(s, p)), k.formula(p), rounded.tolerance(rows*cols))
	}
}

func TestDenseSpecialValues(t *testing.T) {
	eachDenseCase(t, allDenseCases[float64](), testDenseSpecials)
	eachDenseCase(t, allDenseCases[float32](), testDenseSpecials)
}

func testDenseSpecials[T Float](t *testing.T, s *stage, k denseCase[T]) {
	// Panels of each height; an iteration of the longest loop, and every tail.
	p := drawProblem[T](exactData(), panelRows+4, 8+7, 0)
	if !testing.Short() {
		p = drawProblem[T](exactData(), panelRows+4, 16+15, 0)
	}
	check := func(name string, i int, v float64) {
		expect(t, fmt.Sprintf("%s[%d] = %v", name, i, v), k.kernel(p, s.result), k.formula(p), 0)
	}
	for _, special := range specials() {
		for i, old := range p.a.Data {
			p.a.Data[i] = T(special)
			check("A", i, special)
			p.a.Data[i] = old
		}
		for name, v := range map[string]floats{"x": p.x, "y": p.y, "u": p.u, "b": p.b} {
			for i, old := range v {
				v[i] = special
				check(name, i, special)
				v[i] = old
			}
		}
	}
}

func TestFloat32GivesTheSameBits(t *testing.T) {
	narrow, wide, s := allDenseCases[float32](), allDenseCases[float64](), newStage(t)
	for _, shape := range append(smallShapes(), largeShapes()[0]) {
		p := drawProblem[float32](roundedData(), shape[0], shape[1], 1)
		q := drawProblem[float64](roundedData(), shape[0], shape[1], 1)
		for i, k := range narrow {
			if got, want := k.kernel(p, s.result), wide[i].kernel(q, s.result); !slices.EqualFunc(got, want, sameBits) {
				t.Fatalf("%s, shape %v: %s", k.name, shape, differ(got, want, 0))
			}
		}
	}
}

func TestNormalWithoutColumns(t *testing.T) {
	r := floats{stale, stale}
	Normal(nil, r, Matrix[float64]{Rows: 2}, nil, nil)
	expect(t, "nil b", []floats{r}, []floats{{0, 0}}, 0)
}

func TestDenseRefusesBadArguments(t *testing.T) {
	eachDenseCase(t, denseCases[float64](), func(t *testing.T, s *stage, k denseCase[float64]) {
		good := drawProblem[float64](exactData(), 5, 7, 2)
		for name, spoil := range map[string]func(*Matrix[float64]){
			"short data":         func(a *Matrix[float64]) { a.Data = a.Data[:len(a.Data)-1] },
			"overlapping rows":   func(a *Matrix[float64]) { a.Stride = a.Cols - 1 },
			"negative stride":    func(a *Matrix[float64]) { a.Stride = -a.Stride },
			"overflowing stride": func(a *Matrix[float64]) { a.Stride = math.MaxInt/2 + 1 },
		} {
			p := good
			spoil(&p.a)
			expectPanic(t, name, badShape, func() { k.kernel(p, s.result) })
		}

		// A kernel must refuse a short vector if its formula depends on that one.
		for arg := range 4 {
			p := good
			v := []*floats{&p.x, &p.y, &p.u, &p.b}[arg]
			*v = (*v)[1:]
			nan := good
			*[]*floats{&nan.x, &nan.y, &nan.u, &nan.b}[arg] = slices.Repeat(floats{math.NaN()}, len(*v)+1)
			if differ(k.formula(nan), k.formula(good), 0) != "" {
				expectPanic(t, fmt.Sprint("short vector ", arg), badLength, func() { k.kernel(p, s.result) })
			}
		}
		for short := range k.formula(good) {
			made := 0
			want := map[bool]string{false: badLength, true: badShape}[k.name == "PackColumns"]
			expectPanic(t, fmt.Sprint("short result ", short), want, func() {
				k.kernel(good, func(n int) floats {
					if made++; made == short+1 {
						n--
					}
					return make(floats, n)
				})
			})
		}
	})

	a := drawMatrix[float64](exactData(), 3, 3, 0)
	expectPanic(t, "negative rows", badShape, func() { MulVec(nil, Matrix[float64]{Rows: -1}, nil) })
	for _, index := range []int{-1, 3} {
		expectPanic(t, "row", badIndex, func() { CombineRows(make(floats, 3), a, []int{0, index}, floats{1, 1}) })
		expectPanic(t, "row", badIndex, func() { DotRows(make(floats, 2), a, []int{0, index}, floats{1, 1, 1}) })
		expectPanic(t, "column", badIndex, func() { PackColumns(Matrix[float64]{1, 3, 3, make(floats, 3)}, a, []int{index}, nil) })
	}
}
