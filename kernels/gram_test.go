package kernels

import (
	"fmt"
	"slices"
	"testing"
)

// plainGram returns C's data, padding included, after adding alpha·ABᵀ.
func plainGram(c Matrix[float64], alpha float64, a, b Matrix[float64]) []floats {
	c.Data = slices.Clone(c.Data)
	for i := range c.Rows {
		for j, sum := range table(c.Cols, a.Cols, func(j, k int) float64 { return a.row(i)[k] * b.row(j)[k] }) {
			c.row(i)[j] += alpha * sum
		}
	}
	return []floats{c.Data}
}

func gramOn(s *stage, c Matrix[float64], alpha float64, a, b Matrix[float64]) func() []floats {
	return func() []floats {
		placed := c
		placed.Data = output(s, c.Data)
		Gram(placed, alpha, placeMatrix(s, a), placeMatrix(s, b))
		return []floats{placed.Data}
	}
}

func TestGramShapesAndPlacements(t *testing.T) {
	shapes := [][3]int{{2*gramRows + 5, 11, 37}, {7, 9, 2*gramInner + 3}, {gramRows + 1, 5, gramInner / 2}, {13, gramCols + 6, 9}}
	for inner := range 131 {
		shapes = append(shapes, [3]int{9, 5, inner})
	}
	for n := range 14 * 10 {
		shapes = append(shapes, [3]int{n / 10, n % 10, 7})
	}
	s := newStage(t)
	for _, src := range []source{exactData(), roundedData()} {
		for _, shape := range shapes {
			matrix := func(rows, cols int) Matrix[float64] { return drawMatrix[float64](src, rows, cols, src.IntN(4)) }
			c, a, b := matrix(shape[0], shape[1]), matrix(shape[0], shape[2]), matrix(shape[1], shape[2])
			label := fmt.Sprint("shape ", shape)
			expect(t, label, s.everywhere(label, gramOn(s, c, -0.5, a, b)), plainGram(c, -0.5, a, b), src.tolerance(shape[2]))
		}
	}
}

func TestGramSpecialValues(t *testing.T) {
	src, s := exactData(), newStage(t)
	c, a, b := drawMatrix[float64](src, 9, 5, 0), drawMatrix[float64](src, 9, 11, 0), drawMatrix[float64](src, 5, 11, 0)
	alpha := floats{2}
	for name, v := range map[string]floats{"A": a.Data, "B": b.Data, "C": c.Data, "alpha": alpha} {
		for i, old := range v {
			for _, v[i] = range specials() {
				label := fmt.Sprintf("%s[%d] = %v", name, i, v[i])
				expect(t, label, s.once(label, gramOn(s, c, alpha[0], a, b)), plainGram(c, alpha[0], a, b), 0)
			}
			v[i] = old
		}
	}
}

// A Cholesky factorisation relies on both: it updates one block of a matrix
// from another, and reads either triangle.
func TestGramWithinOneMatrixIsSymmetric(t *testing.T) {
	const n, inner = 23, 37
	whole := drawMatrix[float64](roundedData(), n, inner+n, 0)
	a, c := whole.view(block{0, n, 0, inner}), whole.view(block{0, n, inner, inner + n})
	for i := range n {
		clear(c.row(i))
	}
	want := plainGram(c, -1, a, a)
	Gram(c, -1, a, a)
	expect(t, "in place", []floats{c.Data}, want, roundedData().tolerance(inner))
	for i := range n {
		for j := range i {
			if c.row(i)[j] != c.row(j)[i] {
				t.Fatalf("C[%d,%d] = %v, but its mirror is %v", i, j, c.row(i)[j], c.row(j)[i])
			}
		}
	}
}

func TestGramRefusesBadArguments(t *testing.T) {
	m := func(rows, cols int) Matrix[float64] { return drawMatrix[float64](exactData(), rows, cols, 0) }
	expectPanic(t, "rows", badLength, func() { Gram(m(3, 3), 1, m(2, 4), m(3, 4)) })
	expectPanic(t, "columns", badLength, func() { Gram(m(2, 2), 1, m(2, 4), m(3, 4)) })
	expectPanic(t, "inner", badLength, func() { Gram(m(2, 3), 1, m(2, 4), m(3, 5)) })
	for short := range 3 {
		args := []Matrix[float64]{m(2, 3), m(2, 4), m(3, 4)}
		args[short].Data = args[short].Data[1:]
		expectPanic(t, "short data", badShape, func() { Gram(args[0], 1, args[1], args[2]) })
	}
}
