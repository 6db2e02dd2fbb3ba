package main

const momentParams = "sum, squares, dot, shift, y []float64"

// columnMoments adds up c, c² and c·y[i] down each column, where
// c = A[i,j] − shift[j].
func columnMoments(m machine, t panelTuning, size int) *program {
	p := newMatrixProgram(m, t, size, "columnMoments", momentParams, "y", "sum")
	p.eachPanel(func(pn panel) {
		y := p.splats(pn, "y")
		rows := p.rows(pn)
		sums, squares, dots, shifts := p.slice("sum"), p.slice("squares"), p.slice("dot"), p.slice("shift")
		p.sweep(p.perCol, p.step, func(s span) {
			for _, row := range rows {
				s.prefetch(row, p.ahead)
			}
			shift := s.load(shifts)
			c := p.sub(s.load(rows[0]), shift)
			sum, square, dot := c, p.mul(c, c), p.mul(c, y[0])
			for i := 1; i < pn.height; i++ {
				c = p.sub(s.load(rows[i]), shift)
				sum, square, dot = p.add(sum, c), p.mulAdd(square, c, c), p.mulAdd(dot, c, y[i])
			}
			sum, square, dot = p.add(sum, s.load(sums)), p.add(square, s.load(squares)), p.add(dot, s.load(dots))
			s.store(sums, sum)
			s.store(squares, square)
			s.store(dots, dot)
		})
	})
	return p.program
}

// rowMoments adds up c, c² and c·y[j] along each row, where
// c = A[i,j] − shift[i].
func rowMoments(m machine, t panelTuning, size int) *program {
	p := newMatrixProgram(m, t, size, "rowMoments", momentParams, "sum", "y")
	p.eachPanel(func(pn panel) {
		shift := p.splats(pn, "shift")
		rows, y := p.rows(pn), p.slice("y")
		newSums := func() []sum { return several(pn.height, func(int) sum { return p.newSum(1) }) }
		sums, squares, dots := newSums(), newSums(), newSums()
		p.sweep(p.perCol, p.step, func(s span) {
			ys := s.load(y)
			for i, row := range rows {
				s.prefetch(row, p.ahead)
				c := s.trim(p.sub(s.load(row), shift[i]))
				s.add(sums[i], c)
				s.addSquare(squares[i], c)
				s.addProduct(dots[i], c, ys)
			}
		})
		p.addTotals(pn, "sum", sums)
		p.addTotals(pn, "squares", squares)
		p.addTotals(pn, "dot", dots)
	})
	return p.program
}

// packColumns sets dst[k,i] = A[i,cols[k]] − shift[k]. It takes enough
// adjacent rows at a time to fill a cache line of dst.
func packColumns(m machine, t packTuning, size int) *program {
	p := newMatrixProgram(m, panelTuning{}, size, "packColumns", "rows int, dst *float64, dstStride int, cols []int, shift []float64", "", "")
	first := p.constant(0)
	for _, height := range []int{cacheLine / 8, 1} {
		p.count("panel", first, p.offset(p.arg("rows"), 1-height), height, func() {
			rows := p.progression(p.rowAt("a", "stride", first, size).base, p.arg("stride"), size, height)
			k := p.constant(0)
			p.count("column", k, p.length("cols"), 1, func() {
				out := address{base: p.index(p.rowAt("dst", "dstStride", k, 8).base, first, 8), size: 8}
				shift := p.splat(p.element(p.slice("shift"), k))
				j := p.loadInt(p.element(p.slice("cols"), k))
				lanes := min(2, height)
				for i := 0; i < height; i += lanes {
					v := p.load(p.element(rows[i], j), 1)
					if lanes == 2 {
						v = p.binary(opEvens, v, p.load(p.element(rows[i+1], j), 1))
					}
					p.store(out.plus(8*i), lanes, p.sub(v, shift))
				}
				if height > 1 && t.dstAhead > 0 {
					p.prefetch(out.plus(t.dstAhead))
				}
				if height > 1 && t.nextPanel {
					below := p.index(j, p.arg("stride"), height)
					for _, row := range rows {
						p.prefetch(p.element(row, below))
					}
				}
			})
		})
	}
	return p.program
}
