package dataio

import (
	"runtime/debug"
	"unsafe"
)

// A pile collects an unknown number of values. Unlike a growing slice it
// leaves no garbage, so memory follows the data that really arrives.
type pile[T any] struct {
	full [][]T
	held int // values in full
	last []T
	err  error // set once the values outgrow the machine
}

const (
	maxPileChunk = 1 << 17 // values
	releaseBytes = 4 << 20 // less than this is not worth a garbage collection
)

func (p *pile[T]) len() int { return p.held + len(p.last) }

func (p *pile[T]) add(v T) {
	if len(p.last) == cap(p.last) {
		p.grow()
	}
	p.last = append(p.last, v)
}

// extend adds between 1 and n zero values, and returns them to be filled in.
func (p *pile[T]) extend(n int) []T {
	if len(p.last) == cap(p.last) {
		p.grow()
	}
	at := len(p.last)
	p.last = p.last[:at+min(n, cap(p.last)-at)]
	return p.last[at:]
}

func (p *pile[T]) grow() {
	if len(p.last) > 0 {
		p.full = append(p.full, p.last)
		p.held += len(p.last)
	}
	p.last = make([]T, 0, min(max(p.held, 256), maxPileChunk))
	if p.held >= maxPileChunk {
		p.err = checkMemory(int64(p.held)+maxPileChunk, sizeOf[T]())
	}
}

// chunks yields the values in order.
func (p *pile[T]) chunks(yield func([]T) bool) {
	for _, chunk := range p.full {
		if !yield(chunk) {
			return
		}
	}
	yield(p.last)
}

// join empties the pile into one slice. The pages of that slice become
// resident only as they are filled, and the chunks are handed back to the
// system meanwhile, so the values are never held twice.
func (p *pile[T]) join() []T {
	if p.len() == 0 {
		return nil
	}
	all := make([]T, 0, p.len())
	step := max(p.len()/4, releaseBytes/sizeOf[T]())
	released := 0
	for i := range p.full {
		all = append(all, p.full[i]...)
		if p.full[i] = nil; len(all)-released >= step {
			debug.FreeOSMemory()
			released = len(all)
		}
	}
	all = append(all, p.last...)
	p.release()
	return all
}

// release empties the pile, and hands its memory back if that is much.
func (p *pile[T]) release() {
	large := p.len() >= releaseBytes/sizeOf[T]()
	if *p = (pile[T]{}); large {
		debug.FreeOSMemory()
	}
}

func sizeOf[T any]() int {
	var zero T
	return int(unsafe.Sizeof(zero))
}
