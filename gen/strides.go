package main

// A loop over the entries of a sparse row ends at a branch that nothing can predict.
// Taking them in strides, of which the last reads on into the next row and masks
// those entries out, makes most such loops end after the same few turns.

// stridedDot returns the row's product with x, and shows each vector of values to
// also, if any. The argument masks is sparseStride ones followed by as many zeros.
func (p sparseProgram) stridedDot(also func(slot int, values vec)) sum {
	total := p.newSum(2)
	k, end := p.bounds()
	stride := func(keep func(v vec, on int) vec) {
		index, values := p.entriesAt(k)
		for on := 0; on < sparseStride; on += p.lanes {
			x, v := keep(p.gather(index, on, p.lanes), on), keep(p.load(values.plus(on*values.size), p.lanes), on)
			if p.into(total[on/p.lanes%2], opMulAdd, x, v); also != nil {
				also(on/p.lanes, v)
			}
		}
	}
	p.count("stride", k, p.offset(end, -sparseStride), sparseStride, func() {
		stride(func(v vec, _ int) vec { return v })
	})
	masks := p.index(p.arg("masks"), p.index(k, p.times(end, p.constant(-1)), 1), 8)
	stride(func(v vec, on int) vec {
		return p.binary(opAnd, v, p.load(address{base: masks, size: 8, offset: 8 * (sparseStride + on)}, p.lanes))
	})
	return total
}

// gather returns x at the columns of n entries, some way on from an address.
func (p sparseProgram) gather(index address, on, n int) vec {
	if n == 1 {
		return p.load(p.element(p.x, p.column(index, on)), 1)
	}
	low, high := p.gather(index, on, n/2), p.gather(index, on+n/2, n/2)
	return p.binary(map[int]op{2: opEvens, 4: opJoin}[n], low, high)
}

// storeTotals stores each sum in the row's entry of the argument of the same position in names.
func (p sparseProgram) storeTotals(entry func(name string) address, names []string, sums ...sum) {
	p.totals(sums, func(i int, total vec) { p.store(entry(names[i]), 1, total) })
}

// countRises counts the k < 2·pairs with index[k+1] > index[k], where pairs is a multiple of 8.
func countRises(m machine) *program {
	p := newProgram(m, "countRisesAsm", "(index *int32, pairs int) (rises float64)")
	index, k, count := array{p.arg("index"), 8}, p.constant(0), p.zero()
	p.count("line", k, p.arg("pairs"), cacheLine/8, func() {
		line := p.element(index, k)
		p.prefetch(line.plus(sparseAhead))
		for on := 0; on < cacheLine; on += 8 * p.lanes {
			p.into(count, opAdd32, count, p.binary(opGreater32, p.load(line.plus(on+4), p.lanes), p.load(line.plus(on), p.lanes)))
		}
	})
	p.returnSums([]string{"rises"}, sum{p.neg(p.toFloats(count))})
	return p
}
