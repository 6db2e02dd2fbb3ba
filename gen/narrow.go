package main

// The kernels of lines that are rounded to int16. They see such a line as float64
// words, of four entries each.

func narrowKernels(m machine) []*program {
	return []*program{round(m), narrowMulVec(m), narrowGram(m)}
}

// round stores (src − shift)·weights·scale in dst, sixteen entries at a time. The last
// sixteen are those that end src, so some come twice, and weights has zeros for them.
// Adding the argument magic leaves the nearest integer in a number's low bits.
func round(m machine) *program {
	const run = 16
	p := newProgram(m, "roundAsm", "(dst *float64, src []float64, weights *float64, shift, scale, magic float64)")
	dst, src, weights := p.arg("dst"), p.slice("src").base, p.arg("weights")
	shift, scale, magic := p.scalar("shift"), p.scalar("scale"), p.scalar("magic")
	piece := func(src word) {
		rounded := func(on int) vec {
			c := p.sub(p.load(address{base: src, size: 8, offset: 8 * on}, p.lanes), shift)
			return p.mulAdd(magic, scale, p.mul(c, p.load(address{base: weights, size: 8, offset: 8 * on}, p.lanes)))
		}
		pair := func(on int) vec { return p.binary(opHalve64, rounded(on), rounded(on+p.lanes)) }
		for on := 0; on < run; on += 4 * p.lanes {
			p.store(address{base: dst, size: 8, offset: 2 * on}, p.lanes, p.binary(opHalve32, pair(on), pair(on+2*p.lanes)))
		}
		for on := 0; on < 8*run; on += cacheLine {
			p.prefetch(address{base: src, size: 8, offset: roundAhead + on})
		}
	}
	last := p.index(src, p.offset(p.length("src"), -run), 8)
	p.count("run", src, last, 8*run, func() {
		piece(src)
		p.advance(dst, 2*run)
		p.advance(weights, 8*run)
	})
	piece(last)
	return p
}

// addShortProducts adds those of the int16 in a and b to the int32 in total.
func (p *program) addShortProducts(total, a, b vec) {
	if p.pairsProducts {
		p.into(total, opAdd32, total, p.binary(opMulPairs, a, b))
		return
	}
	p.into(total, opMulAddLow, a, b)
	p.into(total, opMulAddHigh, a, b)
}

// narrowMulVec adds Ax to ax.
func narrowMulVec(m machine) *program {
	p := newMatrixProgram(m, m.tuning.narrow, 8, "mulVec", "ax, x []float64", "ax", "x")
	p.eachPanel(func(pn panel) {
		rows, x, totals := p.rows(pn), p.slice("x"), p.newSum(pn.height)
		p.sweep("x", p.step, func(s span) {
			xs := s.load(x)
			for i, row := range rows {
				s.prefetch(row, p.ahead)
				p.addShortProducts(totals[i], xs, s.load(row))
			}
		})
		p.addTotals(pn, "ax", several(pn.height, func(i int) sum { return sum{p.toFloats(totals[i])} }))
	})
	return p.program
}

// narrowGram adds to C[i,j] the product of lines rows[i] and cols[j] of a matrix, whose first line is a.
func narrowGram(m machine) *program {
	p := newProgram(m, "gramAsm", "(c *float64, cStride int, alpha float64, a []float64, stride int, rows, cols []int)")
	lines := func(list string, first word, n int) []array {
		at := p.element(p.slice(list), first)
		return several(n, func(k int) array { return p.rowAt("a_base", "stride", p.loadInt(at.plus(8*k)), 8) })
	}
	t := m.tuning.narrowGram
	p.eachGroup("strip", p.bound("cols_len"), []int{t.width, 1}, func(j word, width int) {
		b := lines("cols", j, width)
		p.eachGroup("tile", p.bound("rows_len"), []int{t.height, 1}, func(i word, height int) {
			tile := p.dotTile(lines("rows", i, height), b, t.step, p.addShortProducts)
			for _, row := range tile {
				for k := range row {
					row[k] = p.toFloats(row[k])
				}
			}
			p.addTile(p.index(p.rowAt("c", "cStride", i, 8).base, j, 8), tile)
		})
	})
	return p
}
