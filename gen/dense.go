package main

// The matrix kernels add to their destinations, so that the wrappers can cut
// a matrix into blocks. Their float32 and float64 forms take the same steps.

func denseKernels(m machine) []*program {
	var programs []*program
	t := m.tuning
	for _, size := range []int{8, 4} {
		if size == 4 {
			t.normal.ahead = t.singleAhead
		}
		programs = append(programs,
			mulVec(m, t.single, size),
			mulVecTrans(m, t.single, size),
			mulVecBoth(m, t.both, size, "mulVecBoth"),
			mulVecBoth(m, t.bothStreamed, size, "mulVecBothStreamed"),
			absMulVecBoth(m, t.absolute, size),
			normal(m, t.normal, size),
			combineRows(m, t.combine, size),
			dotRows(m, t.dotRows, size),
			columnMoments(m, t.columnMoments, size),
			rowMoments(m, t.rowMoments, size),
			packColumns(m, t.pack, size))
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
	// A dot product is summed in two parts if there are registers to spare.
	parts := min(2, (p.vectors-3-len(added))/max(1, len(dotted)))
	sums := several(len(dotted), func(int) sum { return p.newSum(parts) })
	sweep := p.sweep
	if len(dotted) == 0 && p.turnBack {
		sweep = p.sweepBack
	}
	sweep(p.perCol, p.step, func(s span) {
		for _, row := range dotted {
			s.prefetch(row, p.ahead)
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

// absMulVecBoth is mulVecBoth for the magnitudes of A's elements.
func absMulVecBoth(m machine, t panelTuning, size int) *program {
	p := newMatrixProgram(m, t, size, "absMulVecBoth", "ax, aty, x, y []float64", "y", "x")
	signless := p.newVec(instruction{op: opSignless})
	p.eachPanel(func(pn panel) {
		coef, rows, x, aty := p.splats(pn, "y"), p.rows(pn), p.slice("x"), p.slice("aty")
		sums := several(pn.height, func(int) sum { return p.newSum(1) })
		p.sweep("x", p.step, func(s span) {
			xs, total := s.load(x), s.load(aty)
			for i, row := range rows {
				s.prefetch(row, p.ahead)
				v := p.binary(opAnd, signless, s.load(row))
				s.addProduct(sums[i], xs, v)
				total = p.mulAdd(total, coef[i], v)
			}
			s.store(aty, total)
		})
		p.addTotals(pn, "ax", sums)
	})
	return p.program
}

// normal sets r = Ax − b and adds Aᵀr to aty. Each panel is swept twice, the
// second time from cache.
func normal(m machine, t panelTuning, size int) *program {
	p := newMatrixProgram(m, t, size, "normal", "aty, r, x, b []float64", "r", "x")
	setResidual := func(pn panel, sums []sum) {
		r, b := p.entries(pn, "r"), p.entries(pn, "b")
		p.totals(sums, func(_ int, total vec) { p.store(r(), 1, p.sub(total, p.load(b(), 1))) })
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
	p.eachAdjacent(p.constant(0), t.height, func(pn panel) {
		coef := p.splats(pn, "coef")
		p.products(nil, p.listedRows(pn), coef)
	})
	return p.program
}

// dotRows adds A[rows[k], :]·x to ax[k], for every k.
func dotRows(m machine, t panelTuning, size int) *program {
	p := newMatrixProgram(m, t, size, "dotRows", "ax []float64, rows []int, x []float64", "ax", "x")
	p.eachAdjacent(p.constant(0), t.height, func(pn panel) { p.addTotals(pn, "ax", p.products(p.listedRows(pn), nil, nil)) })
	return p.program
}

// listedRows returns the rows that the panel's entries of the argument rows name.
func (p matrixProgram) listedRows(pn panel) []array {
	chosen, a, stride := p.entries(pn, "rows"), p.arg("a"), p.arg("stride")
	return several(pn.height, func(int) array {
		return array{p.index(a, p.times(p.loadInt(chosen()), stride), p.size), p.size}
	})
}
