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
	if t.prefetch > 0 {
		t.step = max(t.step, cacheLine/size)
	}
	p := newProgram(m, fmt.Sprint(name, 8*size), "("+matrixParams+", "+params+")")
	return matrixProgram{p, t, size, perRow, perCol}
}

// A panel is the rows first, first+gap, first+2·gap and so on.
//
// Its rows are far apart, one from each of as many bands of the matrix, so
// that the next panel continues in memory where each of them ended. The
// hardware's prefetcher then follows a few long streams however short the
// rows are.
type panel struct {
	first, gap word
	height     int
}

// eachPanel covers the rows with panels.
func (p matrixProgram) eachPanel(body func(panel)) {
	gap := p.bandRows()
	first := p.constant(0)
	p.count("panel", first, gap, 1, func() { body(panel{first, gap, p.height}) })
	p.eachLeftover(gap, body)
}

func (p matrixProgram) bandRows() word { return p.quotient(p.length(p.perRow), p.height) }

// eachLeftover covers the rows below the last band, one by one.
func (p matrixProgram) eachLeftover(bandRows word, body func(panel)) {
	row := p.times(bandRows, p.constant(p.height))
	p.count("row", row, p.length(p.perRow), 1, func() { body(panel{first: row, height: 1}) })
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
	first := p.rowAt("a", "stride", pn.first, p.size)
	if pn.height == 1 {
		return []array{first}
	}
	return p.progression(first.base, p.times(p.arg("stride"), pn.gap), p.size, pn.height)
}

// entries returns the addresses of the panel's entries in the named slice.
func (p matrixProgram) entries(pn panel, slice string) []address {
	at := p.progression(p.index(p.slice(slice).base, pn.first, 8), pn.gap, 8, pn.height)
	return several(pn.height, func(i int) address { return address{base: at[i].base, size: 8} })
}

// splats returns the panel's entries in the named slice, each in every lane.
func (p matrixProgram) splats(pn panel, slice string) []vec {
	at := p.entries(pn, slice)
	return several(pn.height, func(i int) vec { return p.splat(at[i]) })
}

// addTotals adds each sum to the panel's entry in the named slice.
func (p matrixProgram) addTotals(pn panel, slice string, sums []sum) {
	at := p.entries(pn, slice)
	p.totals(sums, func(i int, total vec) { p.store(at[i], 1, p.add(total, p.load(at[i], 1))) })
}
