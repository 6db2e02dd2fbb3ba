package main

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mgvi/mgvi/kernels"
)

// A denseKernel sets up one kernel's race on a matrix.
type denseKernel struct {
	name  string
	field func(a matrix) field
}

func denseSuite() suite {
	s := suite{unit: "GB/s", peers: []string{gonum, openBLAS, widened, read}}
	// The matrices share their data, which takes a while to draw.
	var data []float64
	add := func(k denseKernel, size int, shapes ...[2]int) {
		for _, shape := range shapes {
			rows, cols := shape[0], shape[1]
			s.cases = append(s.cases, benchmark{k.name, fmt.Sprint(rows, "x", cols), float64(size * rows * cols), func() field {
				if len(data) < rows*cols {
					data = newSource().vector(rows * cols)
				}
				return k.field(matrix{Rows: rows, Cols: cols, Stride: cols, Data: data[:rows*cols]})
			}})
		}
	}
	// In L1, L2 and L3, and then in memory: square, tall and wide.
	sizes := [][2]int{{50, 50}, {200, 200}, {1000, 1100}, {4000, 8000}, {200000, 100}, {200, 100000}}
	for _, k := range []denseKernel{{"Normal", normal}, {"MulVecBoth", mulVecBoth}, {"MulVec", mulVec}, {"MulVecTrans", mulVecTrans}} {
		add(k, 8, sizes...)
	}
	for _, k := range []denseKernel{{"Normal32", normal32}, {"MulVecBoth32", mulVecBoth32}} {
		add(k, 4, sizes[2:4]...)
	}
	regressions := [][2]int{{50, 50}, {200, 200}, {500, 5000}, {20000, 500}}
	for _, k := range []denseKernel{{"ColumnMoments", columnMoments}, {"RowMoments", rowMoments}, {"CombineRows", combineRows}, {"DotRows", dotRows}, {"AbsMulVecBoth", absMulVecBoth}} {
		add(k, 8, regressions...)
	}
	return s
}

// against returns the field of a kernel, its peers and a read of data.
func against[T kernels.Float](data []T, kernel func(), peers []contender, results ...[]float64) field {
	return field{slices.Concat([]contender{{ours, kernel}}, readers(data), peers), results}
}

// operands returns an input and an output with an entry for each column of a,
// and the same for each row.
func operands(a matrix) (x, aty, y, ax []float64) {
	src := newSource()
	return src.vector(a.Cols), make([]float64, a.Cols), src.vector(a.Rows), make([]float64, a.Rows)
}

func mulVec(a matrix) field {
	x, _, _, ax := operands(a)
	peers := eachLibrary(func(l library) { l.gemv(false, a, x, 0, ax) })
	return against(a.Data, func() { kernels.MulVec(ax, a, x) }, peers, ax)
}

func mulVecTrans(a matrix) field {
	_, aty, y, _ := operands(a)
	peers := eachLibrary(func(l library) { l.gemv(true, a, y, 0, aty) })
	return against(a.Data, func() { kernels.MulVecTrans(aty, a, y) }, peers, aty)
}

func mulVecBoth(a matrix) field {
	x, aty, y, ax := operands(a)
	peers := eachLibrary(func(l library) {
		l.gemv(false, a, x, 0, ax)
		l.gemv(true, a, y, 0, aty)
	})
	return against(a.Data, func() { kernels.MulVecBoth(ax, aty, a, x, y) }, peers, ax, aty)
}

// absMulVecBoth gives the peers a matrix that has no signs to drop.
func absMulVecBoth(a matrix) field {
	x, aty, y, ax := operands(a)
	sizes := a
	sizes.Data = make([]float64, len(a.Data))
	for k, v := range a.Data {
		sizes.Data[k] = max(v, -v)
	}
	peers := eachLibrary(func(l library) {
		l.gemv(false, sizes, x, 0, ax)
		l.gemv(true, sizes, y, 0, aty)
	})
	return against(a.Data, func() { kernels.AbsMulVecBoth(ax, aty, a, x, y) }, peers, ax, aty)
}

func normal(a matrix) field {
	x, dst, b, r := operands(a)
	peers := eachLibrary(func(l library) {
		copy(r, b)
		l.gemv(false, a, x, -1, r)
		l.gemv(true, a, r, 0, dst)
	})
	return against(a.Data, func() { kernels.Normal(dst, r, a, x, b) }, peers, dst, r)
}

func narrow(a matrix) kernels.Matrix[float32] {
	data := make([]float32, len(a.Data))
	for i, v := range a.Data {
		data[i] = float32(v)
	}
	return kernels.Matrix[float32]{Rows: a.Rows, Cols: a.Cols, Stride: a.Stride, Data: data}
}

func normal32(a matrix) field {
	x, dst, b, r := operands(a)
	a32, peer := narrow(a), contender{widened, func() { kernels.Normal(dst, r, a, x, b) }}
	return against(a32.Data, func() { kernels.Normal(dst, r, a32, x, b) }, []contender{peer}, dst, r)
}

func mulVecBoth32(a matrix) field {
	x, aty, y, ax := operands(a)
	a32, peer := narrow(a), contender{widened, func() { kernels.MulVecBoth(ax, aty, a, x, y) }}
	return against(a32.Data, func() { kernels.MulVecBoth(ax, aty, a32, x, y) }, []contender{peer}, ax, aty)
}

func row(a matrix, i int) []float64 { return a.Data[i*a.Stride:][:a.Cols] }

func columnMoments(a matrix) field {
	shift, sum, y, _ := operands(a)
	squares, dot, c := make([]float64, a.Cols), make([]float64, a.Cols), make([]float64, a.Cols)
	peer := contender{gonum, func() {
		clear(sum)
		clear(squares)
		clear(dot)
		for i, yi := range y {
			floats.SubTo(c, row(a, i), shift)
			floats.Add(sum, c)
			floats.AddScaled(dot, yi, c)
			floats.Mul(c, c)
			floats.Add(squares, c)
		}
	}}
	kernel := func() { kernels.ColumnMoments(sum, squares, dot, a, shift, y) }
	return against(a.Data, kernel, []contender{peer}, sum, squares, dot)
}

func rowMoments(a matrix) field {
	y, c, shift, sum := operands(a)
	squares, dot := make([]float64, a.Rows), make([]float64, a.Rows)
	peer := contender{gonum, func() {
		for i, by := range shift {
			copy(c, row(a, i))
			floats.AddConst(-by, c)
			sum[i], squares[i], dot[i] = floats.Sum(c), floats.Dot(c, c), floats.Dot(c, y)
		}
	}}
	kernel := func() { kernels.RowMoments(sum, squares, dot, a, shift, y) }
	return against(a.Data, kernel, []contender{peer}, sum, squares, dot)
}

// combineRows takes every row, in an order that jumps about.
func combineRows(a matrix) field {
	_, dst, coef, _ := operands(a)
	rows := newSource().shuffled(a.Rows)
	peer := contender{gonum, func() {
		clear(dst)
		for k, i := range rows {
			floats.AddScaled(dst, coef[k], row(a, i))
		}
	}}
	return against(a.Data, func() { kernels.CombineRows(dst, a, rows, coef) }, []contender{peer}, dst)
}

func dotRows(a matrix) field {
	x, _, _, dst := operands(a)
	rows := newSource().shuffled(a.Rows)
	peer := contender{gonum, func() {
		for k, i := range rows {
			dst[k] = floats.Dot(row(a, i), x)
		}
	}}
	return against(a.Data, func() { kernels.DotRows(dst, a, rows, x) }, []contender{peer}, dst)
}
