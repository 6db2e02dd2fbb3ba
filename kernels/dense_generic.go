package kernels

import "math"

// The portable tier of the matrix kernels. Like the assembly, each adds to its
// destinations, and takes four rows at a time, one from each quarter of the
// block, so that memory is read in four long streams.

func mulVecGeneric[T Float](a Matrix[T], ax, x []float64) {
	q := a.Rows / 4
	for i := range q {
		s0, s1, s2, s3 := dotFour(a.row(i), a.row(i+q), a.row(i+2*q), a.row(i+3*q), x)
		ax[i] += s0
		ax[i+q] += s1
		ax[i+2*q] += s2
		ax[i+3*q] += s3
	}
	for i := 4 * q; i < a.Rows; i++ {
		ax[i] += dotOne(a.row(i), x)
	}
}

func mulVecTransGeneric[T Float](a Matrix[T], aty, y []float64) {
	q := a.Rows / 4
	for i := range q {
		addFour(aty, a.row(i), a.row(i+q), a.row(i+2*q), a.row(i+3*q), y[i], y[i+q], y[i+2*q], y[i+3*q])
	}
	for i := 4 * q; i < a.Rows; i++ {
		addOne(aty, a.row(i), y[i])
	}
}

func mulVecBothGeneric[T Float](a Matrix[T], ax, aty, x, y []float64) {
	q := a.Rows / 4
	for i := range q {
		s0, s1, s2, s3 := dotAddFour(aty, a.row(i), a.row(i+q), a.row(i+2*q), a.row(i+3*q), x, y[i], y[i+q], y[i+2*q], y[i+3*q])
		ax[i] += s0
		ax[i+q] += s1
		ax[i+2*q] += s2
		ax[i+3*q] += s3
	}
	for i := 4 * q; i < a.Rows; i++ {
		ax[i] += dotOne(a.row(i), x)
		addOne(aty, a.row(i), y[i])
	}
}

func absMulVecBothGeneric[T Float](a Matrix[T], ax, aty, x, y []float64) {
	for i, c := range y {
		var sum float64
		for j, v := range a.row(i) {
			size := math.Abs(float64(v))
			sum += size * x[j]
			aty[j] += size * c
		}
		ax[i] += sum
	}
}

func normalGeneric[T Float](a Matrix[T], aty, r, x, b []float64) {
	q := a.Rows / 4
	for i := range q {
		a0, a1, a2, a3 := a.row(i), a.row(i+q), a.row(i+2*q), a.row(i+3*q)
		s0, s1, s2, s3 := dotFour(a0, a1, a2, a3, x)
		s0, s1, s2, s3 = s0-b[i], s1-b[i+q], s2-b[i+2*q], s3-b[i+3*q]
		r[i], r[i+q], r[i+2*q], r[i+3*q] = s0, s1, s2, s3
		addFour(aty, a0, a1, a2, a3, s0, s1, s2, s3)
	}
	for i := 4 * q; i < a.Rows; i++ {
		r[i] = dotOne(a.row(i), x) - b[i]
		addOne(aty, a.row(i), r[i])
	}
}

func combineRowsGeneric[T Float](a Matrix[T], aty []float64, rows []int, coef []float64) {
	for ; len(rows) >= 4; rows, coef = rows[4:], coef[4:] {
		addFour(aty, a.row(rows[0]), a.row(rows[1]), a.row(rows[2]), a.row(rows[3]), coef[0], coef[1], coef[2], coef[3])
	}
	for k, i := range rows {
		addOne(aty, a.row(i), coef[k])
	}
}

func dotRowsGeneric[T Float](a Matrix[T], ax []float64, rows []int, x []float64) {
	for ; len(rows) >= 4; rows, ax = rows[4:], ax[4:] {
		s0, s1, s2, s3 := dotFour(a.row(rows[0]), a.row(rows[1]), a.row(rows[2]), a.row(rows[3]), x)
		ax[0], ax[1], ax[2], ax[3] = ax[0]+s0, ax[1]+s1, ax[2]+s2, ax[3]+s3
	}
	for k, i := range rows {
		ax[k] += dotOne(a.row(i), x)
	}
}

func dotOne[T Float](a []T, x []float64) (s float64) {
	a = a[:len(x)]
	for j, xj := range x {
		s += float64(a[j]) * xj
	}
	return s
}

func dotFour[T Float](a0, a1, a2, a3 []T, x []float64) (s0, s1, s2, s3 float64) {
	n := len(x)
	a0, a1, a2, a3 = a0[:n], a1[:n], a2[:n], a3[:n]
	for j, xj := range x {
		s0 += float64(a0[j]) * xj
		s1 += float64(a1[j]) * xj
		s2 += float64(a2[j]) * xj
		s3 += float64(a3[j]) * xj
	}
	return s0, s1, s2, s3
}

func addOne[T Float](dst []float64, a []T, c float64) {
	a = a[:len(dst)]
	for j := range dst {
		dst[j] += c * float64(a[j])
	}
}

func addFour[T Float](dst []float64, a0, a1, a2, a3 []T, c0, c1, c2, c3 float64) {
	n := len(dst)
	a0, a1, a2, a3 = a0[:n], a1[:n], a2[:n], a3[:n]
	for j, d := range dst {
		dst[j] = d + c0*float64(a0[j]) + c1*float64(a1[j]) + c2*float64(a2[j]) + c3*float64(a3[j])
	}
}

// dotAddFour is dotFour and addFour in one loop.
func dotAddFour[T Float](dst []float64, a0, a1, a2, a3 []T, x []float64, c0, c1, c2, c3 float64) (s0, s1, s2, s3 float64) {
	n := len(x)
	dst, a0, a1, a2, a3 = dst[:n], a0[:n], a1[:n], a2[:n], a3[:n]
	for j, xj := range x {
		v0, v1, v2, v3 := float64(a0[j]), float64(a1[j]), float64(a2[j]), float64(a3[j])
		s0, s1, s2, s3 = s0+v0*xj, s1+v1*xj, s2+v2*xj, s3+v3*xj
		dst[j] = dst[j] + c0*v0 + c1*v1 + c2*v2 + c3*v3
	}
	return s0, s1, s2, s3
}

func columnMomentsGeneric[T Float](a Matrix[T], sum, squares, dot, shift, y []float64) {
	n := len(shift)
	sum, squares, dot = sum[:n], squares[:n], dot[:n]
	half := a.Rows / 2
	for i := range half {
		a0, a1, y0, y1 := a.row(i)[:n], a.row(i + half)[:n], y[i], y[i+half]
		for j, by := range shift {
			c0, c1 := float64(a0[j])-by, float64(a1[j])-by
			sum[j] += c0 + c1
			squares[j] = squares[j] + c0*c0 + c1*c1
			dot[j] = dot[j] + c0*y0 + c1*y1
		}
	}
	if last := a.Rows - 1; last%2 == 0 {
		for j, v := range a.row(last) {
			c := float64(v) - shift[j]
			sum[j] += c
			squares[j] += c * c
			dot[j] += c * y[last]
		}
	}
}

func rowMomentsGeneric[T Float](a Matrix[T], sum, squares, dot, shift, y []float64) {
	for i, by := range shift {
		row := a.row(i)[:len(y)]
		var s, q, d float64
		for j, yj := range y {
			c := float64(row[j]) - by
			s, q, d = s+c, q+c*c, d+c*yj
		}
		sum[i] += s
		squares[i] += q
		dot[i] += d
	}
}

func packColumnsGeneric[T Float](a Matrix[T], dst Matrix[float64], cols []int, shift []float64) {
	shift = shift[:len(cols)]
	i := 0
	for ; i+4 <= a.Rows; i += 4 {
		a0, a1, a2, a3 := a.row(i), a.row(i+1), a.row(i+2), a.row(i+3)
		for k, j := range cols {
			by := shift[k]
			to := (*[4]float64)(dst.Data[k*dst.Stride+i:])
			to[0], to[1], to[2], to[3] = float64(a0[j])-by, float64(a1[j])-by, float64(a2[j])-by, float64(a3[j])-by
		}
	}
	for ; i < a.Rows; i++ {
		row := a.row(i)
		for k, j := range cols {
			dst.Data[k*dst.Stride+i] = float64(row[j]) - shift[k]
		}
	}
}

func gramGeneric(c Matrix[float64], alpha float64, a, b Matrix[float64]) {
	j := 0
	for ; j+4 <= b.Rows; j += 4 {
		for i := range a.Rows {
			s0, s1, s2, s3 := dotFour(b.row(j), b.row(j+1), b.row(j+2), b.row(j+3), a.row(i))
			addOne(c.row(i)[j:j+4], []float64{s0, s1, s2, s3}, alpha)
		}
	}
	for ; j < b.Rows; j++ {
		for i := range a.Rows {
			c.row(i)[j] += alpha * dotOne(a.row(i), b.row(j))
		}
	}
}
