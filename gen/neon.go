package main

import (
	"bytes"
	"fmt"
	"math/bits"
)

func neon() machine {
	return machine{
		goarch:   "arm64",
		lanes:    2,
		vectors:  32,
		words:    26, // R0 to R26, without the platform's R18
		tuning:   neonTuning(),
		assemble: assembleNEON,
	}
}

func assembleNEON(programs []*program) ([]byte, error) {
	w := neonWriter{bytes.NewBufferString("#include \"textflag.h\"\n")}
	for _, p := range programs {
		if err := p.allocate(); err != nil {
			return nil, err
		}
		fmt.Fprintf(w, "\n// func %s%s\nTEXT ·%[1]s(SB), NOSPLIT, $0-%[3]d\n", p.name, p.signature, p.size)
		for _, in := range p.code {
			if !w.integer(in) && !w.memory(in) && !w.arithmetic(in) {
				return nil, fmt.Errorf("%s: unknown operation %q", p.name, in.op)
			}
		}
		w.line("RET")
	}
	return w.Bytes(), nil
}

// A neonWriter translates operations. Each method reports whether the
// operation was of its kind.
type neonWriter struct{ *bytes.Buffer }

func (w neonWriter) line(format string, args ...any) { fmt.Fprintf(w, "\t"+format+"\n", args...) }

func armWord(v *value) string {
	if v.register >= 18 {
		return fmt.Sprint("R", v.register+1)
	}
	return fmt.Sprint("R", v.register)
}

func armAddress(at *address) string {
	if at.offset == 0 {
		return fmt.Sprintf("(%s)", armWord(at.base.value))
	}
	return fmt.Sprintf("%d(%s)", at.offset, armWord(at.base.value))
}

func (w neonWriter) integer(in instruction) bool {
	arg := func(i int) string { return armWord(in.in[i]) }
	switch in.op {
	case opArg:
		w.line("MOVD %s+%d(FP), %s", in.name, in.n, armWord(in.out))
	case opConst:
		w.line("MOVD $%d, %s", in.n, armWord(in.out))
	case opLoadInt:
		w.line("%s %s, %s", map[int]string{8: "MOVD", 4: "MOVW"}[in.at.size], armAddress(in.at), armWord(in.out))
	case opResultInt:
		w.line("MOVD %s, %s+%d(FP)", arg(0), in.name, in.n)
	case opIndex:
		w.line("ADD %s<<%d, %s, %s", arg(1), bits.TrailingZeros(uint(in.n)), arg(0), armWord(in.out))
	case opOffset:
		w.line("ADD $%d, %s, %s", in.n, arg(0), armWord(in.out))
	case opTimes:
		w.line("MUL %s, %s, %s", arg(1), arg(0), armWord(in.out))
	case opShift:
		w.line("LSR $%d, %s, %s", in.n, arg(0), armWord(in.out))
	case opMask:
		w.line("AND $%d, %s, %s", in.n, arg(0), armWord(in.out))
	case opLabel, opLoop:
		fmt.Fprintf(w, "\n%s:\n", in.name)
	case opJumpLess:
		w.line("CMP %s, %s", arg(1), arg(0))
		w.line("BLT %s", in.name)
	case opJumpNotLess:
		w.line("CMP %s, %s", arg(1), arg(0))
		w.line("BGE %s", in.name)
	case opJumpNotBelow:
		w.line("CMP %s, %s", arg(1), arg(0))
		w.line("BHS %s", in.name)
	case opJumpClear:
		w.line("TBZ $%d, %s, %s", bits.TrailingZeros(uint(in.n)), arg(0), in.name)
	default:
		return false
	}
	return true
}

func (w neonWriter) memory(in instruction) bool {
	move := map[int]string{16: "FMOVQ", 8: "FMOVD", 4: "FMOVS"} // by bytes moved
	switch in.op {
	case opSplatArg:
		w.line("FMOVD %s+%d(FP), F%d", in.name, in.n, in.out.register)
		w.line("VDUP V%d.D[0], V%[1]d.D2", in.out.register)
	case opResult:
		w.line("FMOVD F%d, %s+%d(FP)", in.in[0].register, in.name, in.n)
	case opSplat:
		if in.at.offset == 0 {
			w.line("VLD1R %s, [V%d.D2]", armAddress(in.at), in.out.register)
			break
		}
		w.line("FMOVD %s, F%d", armAddress(in.at), in.out.register)
		w.line("VDUP V%d.D[0], V%[1]d.D2", in.out.register)
	case opPrefetch:
		w.line("PRFM %s, PLDL1KEEP", armAddress(in.at))
	case opLoad:
		w.line("%s %s, F%d", move[in.n*in.at.size], armAddress(in.at), in.out.register)
		if in.at.size == 4 {
			w.word(encode(0x0e617800, "fcvtl v%d.2d, v%d.2s", in.out.register, in.out.register))
		}
	case opStore:
		w.line("%s F%d, %s", move[in.n*8], in.in[0].register, armAddress(in.at))
	default:
		return false
	}
	return true
}

func (w neonWriter) arithmetic(in instruction) bool {
	if in.out == nil {
		return false
	}
	out := in.out.register
	binary := func(mnemonic, shape string) {
		w.line("%s V%d.%s, V%d.%[3]s, V%[5]d.%[3]s", mnemonic, in.in[1].register, shape, in.in[0].register, out)
	}
	switch in.op {
	case opZero:
		w.line("VMOVI $0, V%d.B16", out)
	case opSignless:
		w.line("VMOVI $255, V%d.B16", out)
		w.line("VUSHR $1, V%d.D2, V%[1]d.D2", out)
	case opCopy:
		if out != in.in[0].register {
			w.line("VMOV V%d.B16, V%d.B16", in.in[0].register, out)
		}
	case opTrim:
		w.line("FMOVD F%d, F%d", in.in[0].register, out)
	case opMulAdd:
		binary("VFMLA", "D2")
	case opMulSub:
		binary("VFMLS", "D2")
	case opMulAddOne:
		w.line("FMADDD F%d, F%d, F%d, F%[2]d", in.in[1].register, out, in.in[0].register)
	case opMulSubOne:
		w.line("FMSUBD F%d, F%d, F%d, F%[2]d", in.in[1].register, out, in.in[0].register)
	case opDivOne:
		w.line("FDIVD F%d, F%d, F%d", in.in[1].register, in.in[0].register, out)
	case opShiftUp:
		w.line("VSHL $%d, V%d.D2, V%d.D2", in.n, in.in[0].register, out)
	case opShiftDown:
		w.line("VUSHR $%d, V%d.D2, V%d.D2", in.n, in.in[0].register, out)
	case opSpread:
		w.line("VDUP V%d.D[0], V%d.D2", in.in[0].register, out)
	case opSubBits:
		binary("VSUB", "D2")
	case opAdd32:
		binary("VADD", "S4")
	case opGreater32:
		w.word(encode(0x4ea03400, "cmgt v%d.4s, v%d.4s, v%d.4s", out, in.in[0].register, in.in[1].register))
	case opHalve64:
		binary("VUZP1", "S4")
	case opHalve32:
		binary("VUZP1", "H8")
	case opMulAddLow:
		w.word(encode(0x0e608000, "smlal v%d.4s, v%d.4h, v%d.4h", out, in.in[0].register, in.in[1].register))
	case opMulAddHigh:
		w.word(encode(0x4e608000, "smlal2 v%d.4s, v%d.8h, v%d.8h", out, in.in[0].register, in.in[1].register))
	case opToFloats:
		w.word(encode(0x4ea02800, "saddlp v%d.2d, v%d.4s", out, in.in[0].register))
		w.word(encode(0x4e61d800, "scvtf v%d.2d, v%d.2d", out, out))
	case opAnd:
		binary("VAND", "B16")
	case opEvens:
		binary("VZIP1", "D2")
	case opOdds:
		binary("VZIP2", "D2")
	default:
		opcode, ok := binaryOpcodes()[in.op]
		if !ok {
			return false
		}
		w.word(encodeBinary(in.op, opcode, out, in.in[0].register, in.in[1].register))
	}
	return true
}

// Go's assembler lacks the other floating-point vector instructions. They are
// written as words, each with its mnemonic in Arm's syntax.
func (w neonWriter) word(code uint32, mnemonic string) { w.line("WORD $0x%08x // %s", code, mnemonic) }

// binaryOpcodes returns the encodings on two doubles, with all registers zero.
func binaryOpcodes() map[op]uint32 {
	return map[op]uint32{
		opAdd: 0x4e60d400,
		opSub: 0x4ee0d400,
		opMul: 0x6e60dc00,
		opDiv: 0x6e60fc00,
		opMax: 0x4e60f400,
		opMin: 0x4ee0f400,

		opGreater: 0x6ee0e400,
	}
}

func encodeBinary(op op, opcode uint32, d, n, m int) (uint32, string) {
	if op == opGreater {
		op = "cmgt"
	}
	return encode(opcode, "f"+string(op)+" v%d.2d, v%d.2d, v%d.2d", d, n, m)
}

// encode fills in the registers of an instruction and of its mnemonic, the destination first.
func encode(opcode uint32, mnemonic string, registers ...int) (uint32, string) {
	var operands []any
	for k, r := range registers {
		opcode, operands = opcode|uint32(r)<<[]int{0, 5, 16}[k], append(operands, r)
	}
	return opcode, fmt.Sprintf(mnemonic, operands...)
}
