package main

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/mgvi/mgvi/kernels"
)

type sparse = kernels.Sparse[float64, int32]

func sparseSuite() suite {
	s := suite{unit: "entries/ns", peers: []string{plain}}
	for _, kernel := range []string{"SparseMulVec", "SparseMulVecTrans", "SparseMulVecBoth", "SparseNormal", "SparseRowMoments"} {
		// A small linear program, and a regression by rows and by columns.
		for _, size := range [][3]int{{300, 500, 6}, {20000, 100000, 100}, {100000, 20000, 20}} {
			rows, cols, perRow := size[0], size[1], size[2]
			s.cases = append(s.cases, benchmark{kernel, fmt.Sprint(rows, "x", cols, ",", perRow), float64(rows * perRow), func() field {
				return sparseField(kernel, newSource().sparse(rows, cols, perRow))
			}})
		}
	}
	return s
}

// sparse returns a matrix whose rows have perRow entries, give or take half.
func (s source) sparse(rows, cols, perRow int) sparse {
	a, rng := sparse{Rows: rows, Cols: cols, Start: []int32{0}}, rand.New(s)
	for i := range rows {
		for range perRow/2 + rng.IntN(perRow+1) {
			a.Index = append(a.Index, rng.Int32N(int32(cols)))
		}
		slices.Sort(a.Index[a.Start[i]:])
		a.Start = append(a.Start, int32(len(a.Index)))
	}
	a.Values = s.vector(len(a.Index))
	return a
}

func sparseField(kernel string, a sparse) field {
	x, aty, y, ax := operands(matrix{Rows: a.Rows, Cols: a.Cols})
	pair := func(kernel, loop func()) field {
		return field{[]contender{{ours, kernel}, {plain, loop}}, [][]float64{ax, aty}}
	}
	switch kernel {
	case "SparseMulVec":
		return pair(func() { kernels.SparseMulVec(ax, a, x) }, func() { gather(ax, a, x) })
	case "SparseMulVecTrans":
		return pair(func() { kernels.SparseMulVecTrans(aty, a, y) }, func() { scatter(aty, a, y) })
	case "SparseRowMoments":
		sum, squares := make([]float64, a.Rows), make([]float64, a.Rows)
		return field{[]contender{
			{ours, func() { kernels.SparseRowMoments(sum, squares, ax, a, x) }},
			{plain, func() { sparseMoments(sum, squares, ax, a, x) }},
		}, [][]float64{sum, squares, ax}}
	case "SparseMulVecBoth":
		return pair(func() { kernels.SparseMulVecBoth(ax, aty, a, x, y) }, func() {
			gather(ax, a, x)
			scatter(aty, a, y)
		})
	}
	return pair(func() { kernels.SparseNormal(aty, ax, a, x, nil) }, func() {
		gather(ax, a, x)
		scatter(aty, a, ax)
	})
}

func gather(dst []float64, a sparse, x []float64) {
	for i := range dst {
		var sum float64
		for k := a.Start[i]; k < a.Start[i+1]; k++ {
			sum += a.Values[k] * x[a.Index[k]]
		}
		dst[i] = sum
	}
}

func scatter(dst []float64, a sparse, y []float64) {
	clear(dst)
	for i, yi := range y {
		for k := a.Start[i]; k < a.Start[i+1]; k++ {
			dst[a.Index[k]] += a.Values[k] * yi
		}
	}
}

func sparseMoments(sum, squares, dot []float64, a sparse, x []float64) {
	for i := range dot {
		var s, q, d float64
		for k := a.Start[i]; k < a.Start[i+1]; k++ {
			v := a.Values[k]
			s, q, d = s+v, q+v*v, d+v*x[a.Index[k]]
		}
		sum[i], squares[i], dot[i] = s, q, d
	}
}
