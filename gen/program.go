package main

import "fmt"

// A value lives in one register from its first mention to its last.
type value struct {
	vector   bool
	trimmed  bool // in a tail, the lanes past the end are known to be zero
	register int  // set by allocate
}

type (
	word struct{ *value } // an integer or a pointer
	vec  struct{ *value } // a vector of float64
)

// An address is base + index·size + offset, where index may be absent.
type address struct {
	base, index word
	size        int // bytes in an element: 8, or 4 for float32 and int32
	offset      int
}

func (at address) plus(bytes int) address {
	at.offset += bytes
	return at
}

type instruction struct {
	op   op
	out  *value
	in   []*value
	n    int
	at   *address
	name string // of a label or an argument
}

// reads returns the values that the instruction needs.
func (in instruction) reads() []*value {
	values := append([]*value(nil), in.in...)
	if in.at != nil {
		values = append(values, in.at.base.value)
		if in.at.index.value != nil {
			values = append(values, in.at.index.value)
		}
	}
	return values
}

// A program is one kernel for one machine.
type program struct {
	machine
	frame
	name   string
	code   []instruction
	labels int
}

func newProgram(m machine, name, signature string) *program {
	return &program{machine: m, frame: parseFrame(signature), name: name}
}

func (p *program) emit(in instruction) { p.code = append(p.code, in) }

func (p *program) newWord(in instruction) word {
	in.out = &value{}
	p.emit(in)
	return word{in.out}
}

func (p *program) newVec(in instruction) vec {
	in.out = &value{vector: true}
	p.emit(in)
	return vec{in.out}
}

// arg loads an integer or pointer argument. Loading it anew at each use keeps
// registers free for the inner loops.
func (p *program) arg(name string) word {
	return p.newWord(instruction{op: opArg, name: name, n: p.offsetOf(name)})
}

// length loads the length of a slice argument.
func (p *program) length(slice string) word { return p.arg(slice + "_len") }

// scalar loads a float64 argument into every lane.
func (p *program) scalar(name string) vec {
	return p.newVec(instruction{op: opSplatArg, name: name, n: p.offsetOf(name)})
}

// result returns v's first lane.
func (p *program) result(name string, v vec) {
	p.emit(instruction{op: opResult, in: []*value{v.value}, name: name, n: p.offsetOf(name)})
}

func (p *program) resultInt(name string, w word) {
	p.emit(instruction{op: opResultInt, in: []*value{w.value}, name: name, n: p.offsetOf(name)})
}

func (p *program) constant(n int) word { return p.newWord(instruction{op: opConst, n: n}) }

func (p *program) integer(op op, n int, in ...word) word {
	values := make([]*value, len(in))
	for i, w := range in {
		values[i] = w.value
	}
	return p.newWord(instruction{op: op, in: values, n: n})
}

func (p *program) index(a, b word, scale int) word { return p.integer(opIndex, scale, a, b) }
func (p *program) offset(a word, n int) word       { return p.integer(opOffset, n, a) }
func (p *program) times(a, b word) word            { return p.integer(opTimes, 0, a, b) }

// quotient returns a/n for a small n, and a below 2²⁴.
func (p *program) quotient(a word, n int) word {
	for shift := range 8 {
		if n == 1<<shift {
			return p.integer(opShift, shift, a)
		}
	}
	return p.integer(opShift, 30, p.times(a, p.constant(1<<30/n+1)))
}

// advance adds n to w in place.
func (p *program) advance(w word, n int) {
	p.emit(instruction{op: opOffset, out: w.value, in: []*value{w.value}, n: n})
}

// increase adds n to w in place.
func (p *program) increase(w, n word) {
	p.emit(instruction{op: opIndex, out: w.value, in: []*value{w.value, n.value}, n: 1})
}

func (p *program) label(stem string) string {
	p.labels++
	return fmt.Sprint(stem, p.labels)
}

// ifLess runs body if a < b.
func (p *program) ifLess(a, b word, body func()) {
	done := p.label("done")
	p.emit(instruction{op: opJumpNotLess, in: []*value{a.value, b.value}, name: done})
	body()
	p.emit(instruction{op: opLabel, name: done})
}

// jumpUnlessBelow jumps forward unless 0 ≤ a < b.
func (p *program) jumpUnlessBelow(a, b word, label string) {
	p.emit(instruction{op: opJumpNotBelow, in: []*value{a.value, b.value}, name: label})
}

// ifSet runs body if a has the given bit.
func (p *program) ifSet(a word, bit int, body func()) {
	skip := p.label("skip")
	p.emit(instruction{op: opJumpClear, in: []*value{a.value}, n: bit, name: skip})
	body()
	p.emit(instruction{op: opLabel, name: skip})
}

// whileLess runs body for as long as a < b.
func (p *program) whileLess(name string, a, b word, body func()) {
	p.ifLess(a, b, func() {
		top := p.label(name)
		p.emit(instruction{op: opLoop, name: top})
		body()
		p.emit(instruction{op: opJumpLess, in: []*value{a.value, b.value}, name: top})
	})
}

// count runs body and adds step to i, for as long as i < end.
func (p *program) count(name string, i, end word, step int, body func()) {
	p.whileLess(name, i, end, func() {
		body()
		p.advance(i, step)
	})
}

func (p *program) load(at address, lanes int) vec {
	v := p.newVec(instruction{op: opLoad, at: &at, n: lanes})
	v.trimmed = true
	return v
}

func (p *program) loadInt(at address) word { return p.newWord(instruction{op: opLoadInt, at: &at}) }
func (p *program) splat(at address) vec    { return p.newVec(instruction{op: opSplat, at: &at}) }

func (p *program) prefetch(at address) { p.emit(instruction{op: opPrefetch, at: &at}) }

func (p *program) store(at address, lanes int, v vec) {
	p.emit(instruction{op: opStore, in: []*value{v.value}, at: &at, n: lanes})
}

func (p *program) zero() vec { return p.newVec(instruction{op: opZero}) }

func (p *program) binary(op op, a, b vec) vec {
	v := p.newVec(instruction{op: op, in: []*value{a.value, b.value}})
	v.trimmed = a.trimmed && b.trimmed && op != opDiv
	return v
}

func (p *program) add(a, b vec) vec { return p.binary(opAdd, a, b) }
func (p *program) sub(a, b vec) vec { return p.binary(opSub, a, b) }
func (p *program) mul(a, b vec) vec { return p.binary(opMul, a, b) }
func (p *program) div(a, b vec) vec { return p.binary(opDiv, a, b) }
func (p *program) neg(a vec) vec    { return p.sub(p.zero(), a) }

// into sets out = op(a, b) in place.
func (p *program) into(out vec, op op, a, b vec) {
	p.emit(instruction{op: op, out: out.value, in: []*value{a.value, b.value}})
}

func (p *program) fused(op op, c, a, b vec) vec {
	out := p.newVec(instruction{op: opCopy, in: []*value{c.value}})
	p.into(out, op, a, b)
	return out
}

// mulAdd returns c + a·b, and mulSub c − a·b.
func (p *program) mulAdd(c, a, b vec) vec { return p.fused(opMulAdd, c, a, b) }
func (p *program) mulSub(c, a, b vec) vec { return p.fused(opMulSub, c, a, b) }

// nanWhere returns v, with NaN in the lanes where a or b has one. It repairs
// min and max, so it does nothing on a machine where those keep their NaNs.
func (p *program) nanWhere(v, a, b vec) vec {
	if !p.dropsNaN {
		return v
	}
	return p.binary(opOr, v, p.binary(opUnordered, a, b))
}

// clamp limits v to [lower, upper], and is NaN if any of the three is.
func (p *program) clamp(v, lower, upper vec) vec {
	return p.nanWhere(p.binary(opMin, upper, p.binary(opMax, lower, v)), lower, upper)
}

// shrink returns v − clamp(v, lower, upper). It keeps a NaN in v or upper,
// but not one that is in lower alone.
func (p *program) shrink(v, lower, upper vec) vec {
	return p.sub(v, p.binary(opMin, p.binary(opMax, v, lower), upper))
}

// foldPair combines a's lanes into lane 0 and b's into lane 1.
func (p *program) foldPair(op op, a, b vec) vec {
	v := p.binary(op, p.binary(opEvens, a, b), p.binary(opOdds, a, b))
	if p.lanes > 2 {
		v = p.binary(op, v, p.newVec(instruction{op: opUpper, in: []*value{v.value}}))
	}
	return v
}

// toFloats returns float64 lanes with the same total as v's int32 lanes.
func (p *program) toFloats(v vec) vec {
	if p.lanes > 2 {
		v = p.binary(opAdd32, v, p.newVec(instruction{op: opUpper, in: []*value{v.value}}))
	}
	return p.newVec(instruction{op: opToFloats, in: []*value{v.value}})
}

// sumLanes calls use with the sum of each vector's lanes, in lane 0.
func (p *program) sumLanes(vs []vec, use func(i int, sum vec)) {
	for i := 0; i < len(vs); i += 2 {
		last := min(i+1, len(vs)-1)
		pair := p.foldPair(opAdd, vs[i], vs[last])
		use(i, pair)
		if last > i {
			use(last, p.binary(opOdds, pair, pair))
		}
	}
}

// several returns n results of f.
func several[T any](n int, f func(i int) T) []T {
	results := make([]T, n)
	for i := range results {
		results[i] = f(i)
	}
	return results
}
