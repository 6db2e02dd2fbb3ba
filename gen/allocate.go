package main

import (
	"fmt"
	"slices"
)

// allocate gives each value a register by a linear scan. Kernels are written
// to fit, so running out is an error, not a reason to spill.
func (p *program) allocate() error {
	last := p.lastUses()
	holders := map[bool][]*value{false: make([]*value, p.words), true: make([]*value, p.vectors)}
	placed := map[*value]bool{}
	for i, in := range p.code {
		if in.out == nil || placed[in.out] {
			continue
		}
		file := holders[in.out.vector]
		free := func(holder *value) bool { return holder == nil || last[holder] <= i }
		r := slices.IndexFunc(file, free)
		// Taking over the first input's register saves a move.
		if len(in.in) > 0 && free(in.in[0]) {
			r = in.in[0].register
		}
		if r < 0 {
			return fmt.Errorf("%s: out of registers at instruction %d, %s", p.name, i, in.op)
		}
		in.out.register, file[r], placed[in.out] = r, in.out, true
	}
	return nil
}

// lastUses returns the position after which each value is dead. One that
// enters a loop lives until the jump back.
func (p *program) lastUses() map[*value]int {
	first, last, tops := map[*value]int{}, map[*value]int{}, map[string]int{}
	for i, in := range p.code {
		for _, v := range append(in.reads(), in.out) {
			if _, seen := first[v]; !seen {
				first[v] = i
			}
			last[v] = i
		}
		if in.op == opLoop {
			tops[in.name] = i
		} else if top, back := tops[in.name]; back {
			for v := range last {
				if first[v] < top && last[v] > top {
					last[v] = i
				}
			}
		}
	}
	return last
}
