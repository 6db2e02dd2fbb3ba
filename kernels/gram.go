package kernels

// Gram adds alpha·ABᵀ to C. A and B may be the same matrix, and may be blocks
// of the matrix that C is in, so long as they share no element with C.
func Gram(c Matrix[float64], alpha float64, a, b Matrix[float64]) {
	a.check()
	b.check()
	c.check()
	need(c.Rows == a.Rows && c.Cols == b.Rows && a.Cols == b.Cols, badLength)
	// A block of A stays in L2 while every few rows of B, in L1, meet it.
	for part := range tiles(a.Rows, a.Cols, gramRows, gramInner) {
		left := a.view(part)
		for j, width := 0, gramWidth; j < b.Rows; j += width {
			if b.Rows-j < width {
				width = 1
			}
			right := b.view(block{j, j + width, part.left, part.right})
			out := c.view(block{part.top, part.bottom, j, j + width})
			switch {
			case !accelerated:
				gramGeneric(out, alpha, left, right)
			case width == 1:
				gramNarrow(&out.Data[0], out.Stride, alpha, &left.Data[0], left.Stride, left.Rows, right.row(0), right.Stride)
			default:
				gramWide(&out.Data[0], out.Stride, alpha, &left.Data[0], left.Stride, left.Rows, right.row(0), right.Stride)
			}
			allowPreemption()
		}
	}
}
