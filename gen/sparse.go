package main

import "fmt"

// The products of a sparse kernel, one bit each in its argument kind.
const (
	sparseForward  = 1 << iota // ax = Ax
	sparseBackward             // aty += Aᵀy, skipping the rows where y is zero
	sparseBoth                 // ax = Ax and aty += Aᵀy
	sparseNormal               // ax = Ax − y and aty += Aᵀ·ax

	// These take a row's entries in strides; see strides.go.
	sparseStrided // ax = Ax
	sparseMoments // that, and each row's sum in y and sum of squares in aty
)

func sparseKernels(m machine) []*program {
	return []*program{sparse(m, 8, 4), sparse(m, 8, 8), sparse(m, 4, 4), sparse(m, 4, 8), countRises(m)}
}

// A sparseProgram is one product of a matrix in compressed rows.
type sparseProgram struct {
	*program
	columns, values, x, aty array
	row, cols               word
	stop                    string // the label that gives up on the row
}

// sparse takes rows in order, and returns how many it finished. It stops at a
// row whose offsets decrease or are not below limit, or that has a column out
// of range; what to do about that row is up to the caller.
func sparse(m machine, valueSize, indexSize int) *program {
	p := newProgram(m, fmt.Sprintf("sparse%dIndex%d", 8*valueSize, 8*indexSize),
		"(kind int, start, index, values *byte, rows, cols, limit int, ax, aty, x, y *float64, masks *int64) (done int)")
	for kind := sparseForward; kind <= sparseMoments; kind *= 2 {
		p.ifSet(p.arg("kind"), kind, func() {
			s := sparseProgram{
				program: p, row: p.constant(0), cols: p.arg("cols"), stop: p.label("stop"),
				columns: array{p.arg("index"), indexSize}, values: array{p.arg("values"), valueSize},
				x: array{p.arg("x"), 8}, aty: array{p.arg("aty"), 8},
			}
			p.count("row", s.row, p.arg("rows"), 1, func() { s.product(kind) })
			p.emit(instruction{op: opLabel, name: s.stop})
			p.resultInt("done", s.row)
		})
	}
	return p
}

func (p sparseProgram) product(kind int) {
	entry := func(name string) address { return p.element(array{p.arg(name), 8}, p.row) }
	switch kind {
	case sparseForward:
		sum := p.dot(nil)
		p.store(entry("ax"), 1, sum)
	case sparseBackward:
		bits, skip := p.loadInt(entry("y")), p.label("zero")
		p.jumpUnlessBelow(p.constant(0), p.index(bits, bits, 1), skip) // doubling drops the sign
		p.eachEntry(p.scatter(p.load(entry("y"), 1)))
		p.emit(instruction{op: opLabel, name: skip})
	case sparseBoth:
		sum := p.dot(p.scatter(p.load(entry("y"), 1)))
		p.store(entry("ax"), 1, sum)
	case sparseNormal:
		r := p.sub(p.dot(nil), p.load(entry("y"), 1))
		p.store(entry("ax"), 1, r)
		p.eachEntry(p.scatter(r))
	case sparseStrided:
		p.storeTotals(entry, []string{"ax"}, p.stridedDot(nil))
	case sparseMoments:
		sums, squares := p.newSum(1), p.newSum(2)
		dot := p.stridedDot(func(slot int, values vec) {
			p.into(sums[0], opAdd, sums[0], values)
			p.into(squares[slot%2], opMulAdd, values, values)
		})
		p.storeTotals(entry, []string{"ax", "y", "aty"}, dot, sums, squares)
	}
}

// A visitor takes an entry's place in its pair, its column and its value.
type visitor func(slot int, j word, value vec)

// bounds returns the offsets at which the row starts and ends.
func (p sparseProgram) bounds() (start, end word) {
	offsets := p.element(array{p.arg("start"), p.columns.size}, p.row)
	start, end = p.loadInt(offsets), p.loadInt(offsets.plus(p.columns.size))
	p.jumpUnlessBelow(end, p.arg("limit"), p.stop)
	p.jumpUnlessBelow(start, p.offset(end, 1), p.stop)
	return start, end
}

// column returns the index that is some entries on from an address.
func (p sparseProgram) column(index address, on int) word {
	j := p.loadInt(index.plus(on * index.size))
	p.jumpUnlessBelow(j, p.cols, p.stop)
	return j
}

// entriesAt returns the addresses of entry k, and asks for those far ahead. The
// hardware does not get there in time, since each row ends in a wrong guess.
func (p sparseProgram) entriesAt(k word) (index, values address) {
	index, values = p.element(p.columns, k), p.element(p.values, k)
	p.prefetch(index.plus(sparseAhead))
	p.prefetch(values.plus(sparseAhead))
	return index, values
}

// eachEntry visits the row's entries, two to an iteration.
func (p sparseProgram) eachEntry(visit visitor) {
	k, end := p.bounds()
	entries := func(n int) {
		index, values := p.entriesAt(k)
		for slot := range n {
			visit(slot, p.column(index, slot), p.load(values.plus(slot*values.size), 1))
		}
	}
	p.count("pair", k, p.offset(end, -1), 2, func() { entries(2) })
	p.ifLess(k, end, func() { entries(1) })
}

// dot returns the row's product with x, and shows each entry to also, if any.
func (p sparseProgram) dot(also visitor) vec {
	total := p.newSum(2)
	p.eachEntry(func(slot int, j word, value vec) {
		p.into(total[slot], opMulAddOne, value, p.load(p.element(p.x, j), 1))
		if also != nil {
			also(slot, j, value)
		}
	})
	return p.merge(opAdd, total)
}

// scatter returns a visitor that adds c times each entry to aty.
func (p sparseProgram) scatter(c vec) visitor {
	return func(_ int, j word, value vec) {
		at := p.element(p.aty, j)
		sum := p.load(at, 1)
		p.into(sum, opMulAddOne, c, value)
		p.store(at, 1, sum)
	}
}
