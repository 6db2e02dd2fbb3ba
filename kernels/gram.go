package kernels

// Gram adds alpha·ABᵀ to C. A and B may be the same matrix, and may be blocks
// of the matrix that C is in, so long as they share no element with C.
func Gram(c Matrix[float64], alpha float64, a, b Matrix[float64]) {
	a.check()
	b.check()
	c.check()
	need(c.Rows == a.Rows && c.Cols == b.Rows && a.Cols == b.Cols, badLength)
	// Each slab of columns comes from memory once, and then from cache.
	for slab := range tiles(1, a.Cols, 1, gramInner) {
		for part := range tiles(c.Rows, c.Cols, gramRows, gramCols) {
			out := c.view(part)
			left := a.view(block{part.top, part.bottom, slab.left, slab.right})
			right := b.view(block{part.left, part.right, slab.left, slab.right})
			if accelerated {
				gramAsm(&out.Data[0], out.Stride, alpha, left.row(0), left.Stride, left.Rows, &right.Data[0], right.Stride, right.Rows)
			} else {
				gramGeneric(out, alpha, left, right)
			}
		}
	}
}
