package main

// gram adds alpha·ABᵀ to C, where a is A's first row. Each tile of C is a grid
// of dot products held in registers, so neither matrix has to be packed.
func gram(m machine) *program {
	p := newProgram(m, "gramAsm", "(c *float64, cStride int, alpha float64, a []float64, aStride, aRows int, b *float64, bStride, bRows int)")
	t := m.tuning.gram
	j := p.constant(0)
	for _, shape := range [][2]int{{t.height, t.width}, {panelRows, 1}} {
		height, width := shape[0], shape[1]
		// These rows of B stay in L1 while all of A goes by.
		p.count("strip", j, p.offset(p.arg("bRows"), 1-width), width, func() {
			b := p.adjacentRows("b", "bStride", j, width)
			i := p.constant(0)
			for _, height := range []int{height, 1} {
				p.count("tile", i, p.offset(p.arg("aRows"), 1-height), height, func() {
					tile := p.dotTile(p.adjacentRows("a_base", "aStride", i, height), b, t.step, func(total, a, b vec) { p.into(total, opMulAdd, a, b) })
					p.addTile(p.index(p.rowAt("c", "cStride", i, 8).base, j, 8), tile)
				})
			}
		})
	}
	return p
}

func (p *program) adjacentRows(matrix, stride string, first word, n int) []array {
	return p.progression(p.rowAt(matrix, stride, first, 8).base, p.arg(stride), 8, n)
}

// dotTile returns the products of the rows in a and b, summed lane by lane.
func (p *program) dotTile(a, b []array, step int, addProducts func(total, a, b vec)) [][]vec {
	tile := several(len(a), func(int) []vec { return p.newSum(len(b)) })
	p.sweep("a", step, func(s span) {
		as := several(len(a), func(i int) vec { return s.load(a[i]) })
		for j := range b {
			bs := s.load(b[j])
			for i := range a {
				addProducts(tile[i][j], bs, as[i])
			}
		}
	})
	return tile
}

// addTile adds alpha times the sum of tile[i][j]'s lanes to the element of C
// that is i rows and j columns from corner.
func (p *program) addTile(corner word, tile [][]vec) {
	alpha, c := p.scalar("alpha"), p.progression(corner, p.arg("cStride"), 8, len(tile))
	for i, row := range tile {
		lanes := min(2, len(row))
		for j := 0; j < len(row); j += lanes {
			at := address{base: c[i].base, size: 8, offset: 8 * j}
			sums := p.foldPair(opAdd, row[j], row[j+lanes-1])
			p.store(at, lanes, p.mulAdd(p.load(at, lanes), alpha, sums))
		}
	}
}
