package main

import "fmt"

// matrixParams are the arguments that locate a row-major matrix. Its shape
// follows from the lengths of the vectors.
const matrixParams = "a *byte, stride int"

// A matrixProgram is a kernel over a matrix of one element type.
type matrixProgram struct {
	*program
	panelTuning
	size int // bytes in an element

	// The slice arguments that have an entry for each row and each column.
	perRow, perCol string
}

func newMatrixProgram(m machine, t panelTuning, size int, name, params, perRow, perCol string) matrixProgram {
	if t.ahead > 0 {
		t.step = max(t.step, cacheLine/size)
	}
	p := newProgram(m, fmt.Sprint(name, 8*size), "("+matrixParams+", "+params+")")
	return matrixProgram{p, t, size, perRow, perCol}
}

// A panel is the rows first, first+gap, first+2·gap and so on. Without a gap,
// they are adjacent.
type panel struct {
	first, gap word
	height     int
}

// eachPanel covers the rows with panels.
//
// A panel takes one row from each of as many bands of the matrix, so that the
// next panel continues in memory where each of them ended. The hardware's
// prefetcher then follows a few long streams however short the rows are.
func (p matrixProgram) eachPanel(body func(panel)) {
	first, gap := p.constant(0), p.bandRows()
	p.count("panel", first, gap, 1, func() { body(panel{first, gap, p.height}) })
	p.eachLeftover(gap, body)
}

func (p matrixProgram) bandRows() word { return p.quotient(p.length(p.perRow), p.height) }

// eachLeftover covers the rows below the last band.
func (p matrixProgram) eachLeftover(bandRows word, body func(panel)) {
	p.eachAdjacent(p.times(bandRows, p.constant(p.height)), p.height/2, body)
}

// eachAdjacent covers the rows from first on with panels of adjacent rows: of
// the given height while they fit, and then ever lower.
func (p matrixProgram) eachAdjacent(first word, height int, body func(panel)) {
	for ; height > 0; height /= 2 {
		end := p.offset(p.length(p.perRow), 1-height)
		p.count("rows", first, end, height, func() { body(panel{first: first, height: height}) })
	}
}

// progression returns n pointers, from start on, gap elements apart.
func (p *program) progression(start, gap word, size, n int) []array {
	return several(n, func(i int) array {
		if i > 0 {
			start = p.index(start, gap, size)
		}
		return array{start, size}
	})
}

// rowAt returns the row of a matrix argument, given the name of its stride.
func (p *program) rowAt(matrix, stride string, i word, size int) array {
	return array{p.index(p.arg(matrix), p.times(p.arg(stride), i), size), size}
}

// rows returns the panel's rows.
func (p matrixProgram) rows(pn panel) []array {
	stride := p.arg("stride")
	first := p.index(p.arg("a"), p.times(pn.first, stride), p.size)
	if pn.gap.value != nil {
		stride = p.times(stride, pn.gap)
	}
	return p.progression(first, stride, p.size, pn.height)
}

// entries returns a function that gives the address of the panel's next entry
// in the named slice. Taking them one at a time saves registers.
func (p matrixProgram) entries(pn panel, slice string) func() address {
	var at address
	return func() address {
		switch {
		case at.base.value == nil:
			at = address{base: p.index(p.slice(slice).base, pn.first, 8), size: 8}
		case pn.gap.value == nil:
			at.offset += 8
		default:
			at.base = p.index(at.base, pn.gap, 8)
		}
		return at
	}
}

// splats returns the panel's entries in the named slice, each in every lane.
func (p matrixProgram) splats(pn panel, slice string) []vec {
	next := p.entries(pn, slice)
	return several(pn.height, func(int) vec { return p.splat(next()) })
}

// addTotals adds each sum to the panel's entry in the named slice.
func (p matrixProgram) addTotals(pn panel, slice string, sums []sum) {
	next := p.entries(pn, slice)
	p.totals(sums, func(_ int, total vec) {
		at := next()
		p.store(at, 1, p.add(total, p.load(at, 1)))
	})
}
