package main

// read is the benchmarks' yardstick: it loads six adjacent rows, of which a is
// the first, and does no arithmetic. Fewer streams would not fill the bus.
func read(m machine) *program {
	p := newProgram(m, "readSixRows", "(a []float64)")
	rows := p.progression(p.slice("a").base, p.length("a"), 8, 6)
	sinks := p.newSum(len(rows))
	p.sweep("a", cacheLine/8, func(s span) {
		for i, row := range rows {
			p.into(sinks[i], opAnd, sinks[i], s.load(row))
		}
	})
	return p
}
