package main

// The matrix kernels add to their destinations, so that the wrappers can cut
// a matrix into blocks. Their float32 and float64 forms take the same steps.

// rowChains is the number of parts in one row's dot product. It is the same
// in every kernel, and so are the bits of Ax.
const rowChains = 2

func denseKernels(m machine) []*program {
	var programs []*program
	cached, streamed := m.tuning.cached, m.tuning.streamed
	for _, size := range []int{8, 4} {
		programs = append(programs,
			mulVec(m, cached, size),
			mulVecTrans(m, cached, size),
			mulVecBoth(m, cached, size, "mulVecBoth"),
			mulVecBoth(m, streamed, size, "mulVecBothStreamed"),
			normal(m, cached, size, "normal"),
			normal(m, streamed, size, "normalStreamed"),
			combineRows(m, cached, size),
			columnMoments(m, cached, size),
			rowMoments(m, cached, size),
			packColumns(m, size))
	}
	return programs
}

// products sweeps the columns once. It returns the dot products of the rows
// in dotted with the argument x, and adds the rows in added, times coef, to
// the argument aty. Either list may be empty; a row in both is loaded once.
func (p matrixProgram) products(dotted, added []array, coef []vec) []sum {
	var x, aty array
	if len(dotted) > 0 {
		x = p.slice("x")
	}
	if len(added) > 0 {
		aty = p.slice("aty")
	}
	sums := several(len(dotted), func(int) sum { return p.newSum(rowChains) })
	p.sweep(p.perCol, p.step, func(s span) {
		for _, row := range dotted {
			s.prefetch(row, p.prefetch)
		}
		var xs, v, total vec
		if len(dotted) > 0 {
			xs = s.load(x)
		}
		for i := range max(len(dotted), len(added)) {
			if i < len(dotted) {
				v = s.load(dotted[i])
				s.addProduct(sums[i], xs, v)
			}
			if i >= len(added) {
				continue
			}
			if i >= len(dotted) || added[i] != dotted[i] {
				v = s.load(added[i])
			}
			if i == 0 {
				total = p.mul(coef[i], v)
			} else {
				total = p.mulAdd(total, coef[i], v)
			}
		}
		// Adding aty last keeps short rows from waiting for the panel before.
		if len(added) > 0 {
			s.store(aty, p.add(total, s.load(aty)))
		}
	})
	return sums
}

// mulVec adds Ax to ax.
func mulVec(m machine, t panelTuning, size int) *program {
	p := newMatrixProgram(m, t, size, "mulVec", "ax, x []float64", "ax", "x")
	p.eachPanel(func(pn panel) { p.addTotals(pn, "ax", p.products(p.rows(pn), nil, nil)) })
	return p.program
}

// mulVecTrans adds Aᵀy to aty.
func mulVecTrans(m machine, t panelTuning, size int) *program {
	p := newMatrixProgram(m, t, size, "mulVecTrans", "aty, y []float64", "y", "aty")
	p.eachPanel(func(pn panel) {
		coef := p.splats(pn, "y")
		p.products(nil, p.rows(pn), coef)
	})
	return p.program
}

// mulVecBoth adds Ax to ax and Aᵀy to aty.
func mulVecBoth(m machine, t panelTuning, size int, name string) *program {
	p := newMatrixProgram(m, t, size, name, "ax, aty, x, y []float64", "y", "x")
	p.eachPanel(func(pn panel) {
		coef := p.splats(pn, "y")
		rows := p.rows(pn)
		p.addTotals(pn, "ax", p.products(rows, rows, coef))
	})
	return p.program
}

// normal sets r = Ax − b and adds Aᵀr to aty. Each panel is swept twice, the
// second time from cache.
func normal(m machine, t panelTuning, size int, name string) *program {
	p := newMatrixProgram(m, t, size, name, "aty, r, x, b []float64", "r", "x")
	setResidual := func(pn panel, sums []sum) {
		r, b := p.entries(pn, "r"), p.entries(pn, "b")
		p.totals(sums, func(i int, total vec) { p.store(r[i], 1, p.sub(total, p.load(b[i], 1))) })
	}
	dot := func(pn panel) { setResidual(pn, p.products(p.rows(pn), nil, nil)) }
	add := func(pn panel) {
		coef := p.splats(pn, "r")
		p.products(nil, p.rows(pn), coef)
	}
	inTurn := func(pn panel) {
		dot(pn)
		add(pn)
	}
	if !t.overlap {
		p.eachPanel(inTurn)
		return p.program
	}

	// Memory stays busy if a panel's second sweep is the next one's first.
	first, gap := p.constant(0), p.bandRows()
	current := panel{first, gap, t.height}
	previous := func() panel { return panel{p.offset(first, -1), gap, t.height} }
	p.ifLess(first, gap, func() {
		dot(current)
		p.advance(first, 1)
		p.count("panel", first, gap, 1, func() {
			coef := p.splats(previous(), "r")
			added := p.rows(previous())
			setResidual(current, p.products(p.rows(current), added, coef))
		})
		add(previous())
	})
	p.eachLeftover(gap, inTurn)
	return p.program
}

// combineRows adds coef[k]·A[rows[k], :] to aty, for every k.
func combineRows(m machine, t panelTuning, size int) *program {
	p := newMatrixProgram(m, t, size, "combineRows", "aty []float64, rows []int, coef []float64", "coef", "aty")
	p.eachPanel(func(pn panel) {
		coef, chosen := p.splats(pn, "coef"), p.entries(pn, "rows")
		rows := several(pn.height, func(i int) array { return p.rowAt("a", "stride", p.loadInt(chosen[i]), size) })
		p.products(nil, rows, coef)
	})
	return p.program
}

const momentParams = "sum, squares, dot, shift, y []float64"

// columnMoments adds up c, c² and c·y[i] down each column, where
// c = A[i,j] − shift[j].
func columnMoments(m machine, t panelTuning, size int) *program {
	p := newMatrixProgram(m, t, size, "columnMoments", momentParams, "y", "sum")
	p.eachPanel(func(pn panel) {
		y := p.splats(pn, "y")
		rows := p.rows(pn)
		sums, squares, dots, shifts := p.slice("sum"), p.slice("squares"), p.slice("dot"), p.slice("shift")
		p.sweep(p.perCol, p.lanes, func(s span) {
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
	// A row takes four registers, and the loads need three.
	t.height = min(t.height, (m.vectors-3)/4)
	p := newMatrixProgram(m, t, size, "rowMoments", momentParams, "sum", "y")
	p.eachPanel(func(pn panel) {
		shift := p.splats(pn, "shift")
		rows, y := p.rows(pn), p.slice("y")
		newSums := func() []sum { return several(pn.height, func(int) sum { return p.newSum(1) }) }
		sums, squares, dots := newSums(), newSums(), newSums()
		p.sweep(p.perCol, p.lanes, func(s span) {
			ys := s.load(y)
			for i, row := range rows {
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
func packColumns(m machine, size int) *program {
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
					out.offset = 8 * i
					p.store(out, lanes, p.sub(v, shift))
				}
			})
		})
	}
	return p.program
}
