package kernels

import (
	"fmt"
	"math"
	"slices"
	"testing"
)

// drawSparse returns rows of 0 to longest entries, with repeats, that start
// after some unused ones.
func drawSparse[T Float, I Index](src source, rows, cols, longest int) Sparse[T, I] {
	a := Sparse[T, I]{Rows: rows, Cols: cols, Start: []I{2}, Index: []I{-1, -1}, Values: []T{stale, stale}}
	for i := range rows {
		for range (i * 7) % (longest + 1) * min(cols, 1) {
			a.Index = append(a.Index, I(src.IntN(cols)))
			a.Values = append(a.Values, T(float32(src.value())))
		}
		a.Start = append(a.Start, I(len(a.Index)))
	}
	return a
}

// sparseProducts runs every sparse kernel.
func sparseProducts[T Float, I Index](s *stage, a Sparse[T, I], x, y, b floats) []floats {
	a.Start, a.Index = input(s, a.Start), input(s, a.Index)
	a.Values, x, y, b = input(s, a.Values), input(s, x), input(s, y), input(s, b)
	byRow := fill(6, func() floats { return s.result(a.Rows) })
	byCol := fill(3, func() floats { return s.result(a.Cols) })
	SparseMulVec(byRow[0], a, x)
	SparseMulVecTrans(byCol[0], a, y)
	SparseMulVecBoth(byRow[1], byCol[1], a, x, y)
	SparseNormal(byCol[2], byRow[2], a, x, b)
	SparseRowMoments(byRow[3], byRow[4], byRow[5], a, x)
	return append(byRow, byCol...)
}

func plainSparseProducts[T Float, I Index](a Sparse[T, I], x, y, b floats) []floats {
	ax, r, sum, squares := make(floats, a.Rows), make(floats, a.Rows), make(floats, a.Rows), make(floats, a.Rows)
	skipping, aty, atr := make(floats, a.Cols), make(floats, a.Cols), make(floats, a.Cols)
	for i := range a.Rows {
		for k := a.Start[i]; k < a.Start[i+1]; k++ {
			ax[i] += float64(a.Values[k]) * x[a.Index[k]]
		}
		r[i] = ax[i] - entry(b, i)
		for k := a.Start[i]; k < a.Start[i+1]; k++ {
			j, v := a.Index[k], float64(a.Values[k])
			sum[i], squares[i] = sum[i]+v, squares[i]+v*v
			aty[j] += v * y[i]
			atr[j] += v * r[i]
			if y[i] != 0 {
				skipping[j] += v * y[i]
			}
		}
	}
	return []floats{ax, ax, r, sum, squares, ax, skipping, aty, atr}
}

func TestSparse(t *testing.T) {
	t.Run("float64/int32", testSparse[float64, int32])
	t.Run("float64/int64", testSparse[float64, int64])
	t.Run("float64/int", testSparse[float64, int])
	t.Run("float32/int32", testSparse[float32, int32])
	t.Run("float32/int64", testSparse[float32, int64])
}

func testSparse[T Float, I Index](t *testing.T) {
	s := newStage(t)
	for _, src := range []source{exactData(), roundedData()} {
		for _, shape := range [][3]int{{0, 0, 0}, {0, 3, 1}, {3, 0, 1}, {4, 5, 0}, {9, 1, 3}, {30, 17, 9}, {131, 200, 130}} {
			a := drawSparse[T, I](src, shape[0], shape[1], shape[2])
			x, y := src.vector(a.Cols), src.vector(a.Rows)
			for _, b := range []floats{nil, src.vector(a.Rows)} {
				label := fmt.Sprint("shape ", shape)
				got := s.everywhere(label, func() []floats { return sparseProducts(s, a, x, y, b) })
				expect(t, label, got, plainSparseProducts(a, x, y, b), src.tolerance(len(a.Values)))
			}
		}
	}

	src := exactData()
	a, x, y := drawSparse[T, I](src, 10, 12, 9), src.vector(12), src.vector(10)
	y[1] = 0
	check := func(label string) {
		got := s.once(label, func() []floats { return sparseProducts(s, a, x, y, y) })
		expect(t, label, got, plainSparseProducts(a, x, y, y), 0)
	}
	for _, special := range specials() {
		for k, old := range a.Values {
			a.Values[k] = T(special)
			check(fmt.Sprintf("value %d = %v", k, special))
			a.Values[k] = old
		}
		for _, v := range []floats{x, y} {
			for i, old := range v {
				v[i] = special
				check(fmt.Sprintf("element %d of %d = %v", i, len(v), special))
				v[i] = old
			}
		}
	}
}

func TestSparseLarge(t *testing.T) {
	src := exactData()
	many := drawSparse[float64, int32](src, 2*sparseRun+5, 50, 3)
	empty := drawSparse[float64, int32](src, sparseRun+1, 50, 0)
	// Rows that just fit a call, and rows that do not.
	long := many
	long.Rows, long.Start = 5, []int32{2, 7, 7 + sparseRun, 9 + sparseRun, 10 + 2*sparseRun, 13 + 2*sparseRun}
	for name, a := range map[string]Sparse[float64, int32]{"many rows": many, "empty rows": empty, "long rows": long} {
		x, y := src.vector(a.Cols), src.vector(a.Rows)
		for _, b := range []floats{nil, src.vector(a.Rows)} {
			expect(t, name, sparseProducts(newStage(t), a, x, y, b), plainSparseProducts(a, x, y, b), 0)
		}
	}
}

func TestSparseFloat32GivesTheSameBits(t *testing.T) {
	s, x, y := newStage(t), roundedData().vector(50), roundedData().vector(40)
	got := sparseProducts(s, drawSparse[float32, int32](roundedData(), 40, 50, 30), x, y, y)
	expect(t, "float32", got, sparseProducts(s, drawSparse[float64, int](roundedData(), 40, 50, 30), x, y, y), 0)
}

func TestSparseRefusesBadArguments(t *testing.T) {
	type matrix = Sparse[float64, int32]
	ones := func(n int) floats { return fill(n, func() float64 { return 1 }) }
	for name, kernel := range map[string]func(a matrix, m, n int){
		"SparseMulVec":      func(a matrix, m, n int) { SparseMulVec(ones(m), a, ones(n)) },
		"SparseMulVecTrans": func(a matrix, m, n int) { SparseMulVecTrans(ones(n), a, ones(m)) },
		"SparseMulVecBoth":  func(a matrix, m, n int) { SparseMulVecBoth(ones(m), ones(n), a, ones(n), ones(m)) },
		"SparseNormal":      func(a matrix, m, n int) { SparseNormal(ones(n), ones(m), a, ones(n), ones(m)) },
		"SparseRowMoments":  func(a matrix, m, n int) { SparseRowMoments(ones(m), ones(m), ones(m), a, ones(n)) },
	} {
		good := func() matrix { return drawSparse[float64, int32](exactData(), 6, 5, 9) }
		expectPanic(t, name, badLength, func() { kernel(good(), 7, 5) })
		expectPanic(t, name, badLength, func() { kernel(good(), 6, 4) })

		spoilers := map[string]func(a *matrix){
			"too few offsets":    func(a *matrix) { a.Start = a.Start[:6] },
			"too few values":     func(a *matrix) { a.Values = a.Values[:len(a.Values)-1] },
			"too few indices":    func(a *matrix) { a.Index = a.Index[:len(a.Index)-1] },
			"negative offset":    func(a *matrix) { a.Start[0] = -1 },
			"decreasing offsets": func(a *matrix) { a.Start[3] = a.Start[2] - 1 },
			"huge offset":        func(a *matrix) { a.Start[3] = math.MaxInt32 },
		}
		for k := int(good().Start[0]); k < len(good().Index); k++ {
			for _, j := range []int32{-1, 5, math.MinInt32} {
				spoilers[fmt.Sprintf("index %d = %d", k, j)] = func(a *matrix) { a.Index[k] = j }
			}
		}
		for fault, spoil := range spoilers {
			a := good()
			spoil(&a)
			if !panics(func() { kernel(a, 6, 5) }) {
				t.Errorf("%s accepts %s", name, fault)
			}
		}
	}
}

func TestSparseIncreasing(t *testing.T) {
	t.Run("int32", testSparseIncreasing[int32])
	t.Run("int64", testSparseIncreasing[int64])
}

func testSparseIncreasing[I Index](t *testing.T) {
	const cols = 200
	s, src := newStage(t), exactData()
	for _, rows := range []int{0, 1, 2, 9, 1100} {
		a := Sparse[float64, I]{Rows: rows, Cols: cols, Start: []I{1}, Index: []I{-1}}
		for i := range rows {
			for _, j := range slices.Sorted(slices.Values(src.Perm(cols)[:(i*7+17)%23])) {
				a.Index = append(a.Index, I(j))
			}
			a.Start = append(a.Start, I(len(a.Index)))
		}
		check := func(label string) {
			want, placed := true, a
			for i := range rows {
				for k, row := 0, a.Index[a.Start[i]:a.Start[i+1]]; k < len(row); k++ {
					want = want && 0 <= row[k] && row[k] < cols && (k == 0 || row[k] > row[k-1])
				}
			}
			s.where = beforeGuard
			if placed.Index = input(s, a.Index); SparseIncreasing(placed) != want {
				t.Fatalf("%d rows, %s: got %v", rows, label, !want)
			}
			s.strike(label)
		}
		check("as drawn")
		for k := 1; k < len(a.Index); k += 1 + len(a.Index)/100 {
			old := a.Index[k]
			for _, j := range []I{-1, 0, a.Index[k-1], cols - 1, cols} {
				a.Index[k] = j
				check(fmt.Sprintf("index %d = %d", k, j))
			}
			a.Index[k] = old
		}
	}
}

func panics(f func()) (did bool) {
	defer func() { did = recover() != nil }()
	f()
	return false
}
