package main

import (
	"fmt"
	"slices"

	"github.com/mgvi/mgvi/kernels"
)

// gramSuite builds Gram matrices: it packs k columns, and multiplies them.
func gramSuite() suite {
	s := suite{unit: "GFLOP/s", peers: []string{gonum, openBLAS, plain}}
	for _, size := range [][2]int{{30, 100}, {60, 500}, {200, 500}, {500, 500}, {60, 20000}, {200, 20000}} {
		k, length := size[0], size[1]
		s.cases = append(s.cases, benchmark{"Gram", fmt.Sprint(k, "x", length), 2 * float64(k*k) * float64(length), func() field {
			return gram(k, length)
		}})
	}
	for _, size := range [][3]int{{30, 100, 100}, {60, 500, 5000}, {500, 500, 5000}, {60, 20000, 500}, {500, 20000, 500}} {
		k, rows, cols := size[0], size[1], size[2]
		s.cases = append(s.cases, benchmark{"PackColumns", fmt.Sprint(k, "of", rows, "x", cols), float64(k * rows), func() field {
			return packColumns(k, rows, cols)
		}})
	}
	return s
}

func gram(k, length int) field {
	src := newSource()
	c, a, b := src.matrix(k, k), src.matrix(k, length), src.matrix(k, length)
	peers := eachLibrary(func(l library) {
		clear(c.Data)
		l.gram(c, a, b)
	})
	kernel := contender{ours, func() {
		clear(c.Data)
		kernels.Gram(c, 1, a, b)
	}}
	return field{append(peers, kernel), [][]float64{c.Data}}
}

func packColumns(k, rows, cols int) field {
	src := newSource()
	a, dst, shift := src.matrix(rows, cols), src.matrix(k, rows), src.vector(k)
	chosen := src.shuffled(cols)[:k]
	slices.Sort(chosen)
	return field{[]contender{
		{ours, func() { kernels.PackColumns(dst, a, chosen, shift) }},
		{plain, func() {
			for i := range rows {
				from := row(a, i)
				for k, j := range chosen {
					dst.Data[k*rows+i] = from[j] - shift[k]
				}
			}
		}},
	}, [][]float64{dst.Data}}
}
