package main

func gramKernels(m machine) []*program {
	return []*program{
		gram(m, "gramWide", m.tuning.gramHeight, gramWidth),
		gram(m, "gramNarrow", 2*m.tuning.gramHeight, 1),
	}
}

// gram adds alpha·ABᵀ to C, for a B of width rows, the first of which is b.
// Each tile of C is a grid of dot products held in registers, so neither
// matrix has to be packed.
func gram(m machine, name string, height, width int) *program {
	p := newProgram(m, name, "(c *float64, cStride int, alpha float64, a *float64, aStride, rows int, b []float64, bStride int)")
	b := p.progression(p.slice("b").base, p.arg("bStride"), 8, width)
	first := p.constant(0)
	for _, height := range []int{height, 1} {
		p.count("tile", first, p.offset(p.arg("rows"), 1-height), height, func() {
			a := p.progression(p.rowAt("a", "aStride", first, 8).base, p.arg("aStride"), 8, height)
			tile := several(height, func(int) []vec { return p.newSum(width) })
			p.sweep("b", m.tuning.gramStep, func(s span) {
				as := several(height, func(i int) vec { return s.load(a[i]) })
				for j := range width {
					bs := s.load(b[j])
					for i := range height {
						p.into(tile[i][j], opMulAdd, bs, as[i])
					}
				}
			})
			p.addTile(p.progression(p.rowAt("c", "cStride", first, 8).base, p.arg("cStride"), 8, height), tile)
		})
	}
	return p
}

// addTile adds alpha times the sum of tile[i][j]'s lanes to c[i][j].
func (p *program) addTile(c []array, tile [][]vec) {
	alpha := p.scalar("alpha")
	for i, row := range tile {
		lanes := min(2, len(row))
		for j := 0; j < len(row); j += lanes {
			at := address{base: c[i].base, size: 8, offset: 8 * j}
			sums := p.foldPair(opAdd, row[j], row[j+lanes-1])
			p.store(at, lanes, p.mulAdd(p.load(at, lanes), alpha, sums))
		}
	}
}
