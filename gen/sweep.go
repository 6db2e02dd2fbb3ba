package main

// An array is a run of float64 or float32 elements.
type array struct {
	base word
	size int // bytes in an element
}

// slice returns the elements of a []float64 or []int argument.
func (p *program) slice(name string) array { return array{p.arg(name + "_base"), 8} }

// element returns the address of a[i].
func (p *program) element(a array, i word) address {
	if p.indexed {
		return address{base: a.base, index: i, size: a.size}
	}
	return address{base: p.index(a.base, i, a.size), size: a.size}
}

// A span is the part of the arrays that one vector covers during a sweep.
type span struct {
	p     *program
	slot  int  // position among the vectors of one iteration
	lanes int  // fewer than the machine's in a tail
	inner bool // in the loop, not in a tail

	index  word
	starts map[array]address // of the iteration, shared by its spans
}

// sweep covers the length of the named slice with spans, and calls body for
// each. It emits a loop over step elements at a time, a power of two, and
// then one straight piece for each lower bit of the length. Nothing outside
// the arrays is touched, and the spans do not depend on alignment.
func (p *program) sweep(slice string, step int, body func(span)) {
	index := p.constant(0)
	p.count("sweep", index, p.integer(opMask, -step, p.length(slice)), step, func() { p.piece(index, step, true, body) })
	n := p.length(slice)
	for width := step / 2; width > 0; width /= 2 {
		p.ifSet(n, width, func() {
			p.piece(index, width, false, body)
			if width > 1 {
				p.advance(index, width)
			}
		})
	}
}

// sweepBack is sweep with the pieces in reverse order.
func (p *program) sweepBack(slice string, step int, body func(span)) {
	index := p.length(slice)
	for width := 1; width < step; width *= 2 {
		p.ifSet(index, width, func() {
			p.advance(index, -width)
			p.piece(index, width, false, body)
		})
	}
	p.whileLess("sweep", p.constant(0), index, func() {
		p.advance(index, -step)
		p.piece(index, step, true, body)
	})
}

// piece covers width elements from index on.
func (p *program) piece(index word, width int, inner bool, body func(span)) {
	s := span{p: p, lanes: min(width, p.lanes), inner: inner, index: index, starts: map[array]address{}}
	for s.slot = range width / s.lanes {
		body(s)
	}
}

func (s span) address(a array) address {
	at, ok := s.starts[a]
	if !ok {
		at = s.p.element(a, s.index)
		s.starts[a] = at
	}
	at.offset = s.slot * s.lanes * a.size
	return at
}

func (s span) load(a array) vec     { return s.p.load(s.address(a), s.lanes) }
func (s span) store(a array, v vec) { s.p.store(s.address(a), s.lanes, v) }

// prefetch asks for a's elements some bytes ahead, once for each cache line.
func (s span) prefetch(a array, ahead int) {
	if ahead > 0 && s.inner && s.address(a).offset%cacheLine == 0 {
		s.p.prefetch(s.address(a).plus(ahead))
	}
}

// trim zeroes the lanes past the end of the arrays, so that v can be summed.
func (s span) trim(v vec) vec {
	if s.lanes == s.p.lanes || v.trimmed {
		return v
	}
	v = s.p.newVec(instruction{op: opTrim, in: []*value{v.value}, n: s.lanes})
	v.trimmed = true
	return v
}

// A sum is a running total, in several parts so that additions need not wait
// for each other.
type sum []vec

func (p *program) newSum(parts int) sum {
	return several(parts, func(int) vec { return p.zero() })
}

func (s span) part(total sum) vec { return total[s.slot%len(total)] }

// add adds v to total.
func (s span) add(total sum, v vec) { s.p.into(s.part(total), opAdd, s.part(total), s.trim(v)) }

// addProduct adds a·b to total.
func (s span) addProduct(total sum, a, b vec) {
	s.p.into(s.part(total), opMulAdd, s.trim(a), s.trim(b))
}

// addSquare adds v² to total.
func (s span) addSquare(total sum, v vec) {
	v = s.trim(v)
	s.addProduct(total, v, v)
}

// merge combines the parts pairwise.
func (p *program) merge(op op, parts []vec) vec {
	if len(parts) == 1 {
		return parts[0]
	}
	half := len(parts) / 2
	return p.binary(op, p.merge(op, parts[:half]), p.merge(op, parts[half:]))
}

// totals calls use with the value of each sum, in lane 0.
func (p *program) totals(sums []sum, use func(i int, total vec)) {
	p.sumLanes(several(len(sums), func(i int) vec { return p.merge(opAdd, sums[i]) }), use)
}

// A peak is a running maximum of magnitudes that keeps NaNs.
type peak struct {
	signless vec
	max      sum
	// Where max drops NaNs, the magnitudes are also summed: such a sum is NaN
	// exactly when one of its terms is.
	witness sum
}

func (p *program) newPeak(parts int) peak {
	k := peak{signless: p.newVec(instruction{op: opSignless}), max: p.newSum(parts)}
	if p.dropsNaN {
		k.witness = p.newSum(parts)
	}
	return k
}

// raise lifts k to |v|.
func (s span) raise(k peak, v vec) {
	size := s.p.binary(opAnd, k.signless, s.trim(v))
	size.trimmed = true
	s.p.into(s.part(k.max), opMax, s.part(k.max), size)
	if k.witness != nil {
		s.add(k.witness, size)
	}
}

// highest returns the value of k, in lane 0.
func (p *program) highest(k peak) vec {
	fold := func(op op, parts sum) vec {
		v := p.merge(op, parts)
		return p.foldPair(op, v, v)
	}
	top := fold(opMax, k.max)
	if k.witness == nil {
		return top
	}
	witness := fold(opAdd, k.witness)
	return p.nanWhere(top, witness, witness)
}
