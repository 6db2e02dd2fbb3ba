package main

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/mmcloughlin/avo/attr"
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/pass"
	"github.com/mmcloughlin/avo/printer"
	"github.com/mmcloughlin/avo/reg"
)

func avx2() machine {
	return machine{
		goarch:   "amd64",
		lanes:    4,
		vectors:  16,
		words:    len(amd64Words()),
		indexed:  true,
		dropsNaN: true,
		tuning:   avx2Tuning(),
		assemble: assembleAVX2,

		pairsProducts: true,
	}
}

// amd64Words lists every integer register but the stack and frame pointers.
func amd64Words() []reg.Register {
	return []reg.Register{
		reg.RAX, reg.RCX, reg.RDX, reg.RBX, reg.RSI, reg.RDI,
		reg.R8, reg.R9, reg.R10, reg.R11, reg.R12, reg.R13, reg.R14, reg.R15,
	}
}

func assembleAVX2(programs []*program) ([]byte, error) {
	c := avx2Writer{build.NewContext()}
	for _, p := range programs {
		foldLoads(p)
		if err := p.allocate(); err != nil {
			return nil, err
		}
		c.Function(p.name)
		c.Attributes(attr.NOSPLIT)
		c.SignatureExpr("func" + p.signature)
		for _, in := range p.code {
			if !c.integer(in) && !c.memory(in) && !c.arithmetic(in) {
				return nil, fmt.Errorf("%s: unknown operation %q", p.name, in.op)
			}
		}
		c.VZEROUPPER()
		c.RET()
	}
	file, err := c.Result()
	if err != nil {
		return nil, err
	}
	if err := pass.Compile.Execute(file); err != nil {
		return nil, err
	}
	text, err := printer.NewGoAsm(printer.Config{}).Print(file)
	_, text, _ = bytes.Cut(text, []byte("\n\n")) // Avo's own header
	return text, err
}

// foldLoads turns a load into the memory operand of its only use, where that
// takes it as the second of two inputs and nothing in between interferes.
func foldLoads(p *program) {
	uses := map[*value]int{}
	for _, in := range p.code {
		for _, v := range append(in.reads(), in.out) {
			uses[v]++
		}
	}
	for i := len(p.code) - 1; i >= 0; i-- {
		load := p.code[i]
		if load.op != opLoad || load.at.size != 8 || uses[load.out] != 2 {
			continue
		}
		for j := i + 1; p.code[j].out != nil && p.code[j].out.vector; j++ {
			if use := &p.code[j]; len(use.in) == 2 && use.in[1] == load.out {
				if load.n == p.lanes || use.op == opMulAddOne || use.op == opMulSubOne {
					use.in, use.at = use.in[:1], load.at
					p.code = slices.Delete(p.code, i, i+1)
				}
				break
			}
		}
	}
}

// An avx2Writer translates operations. Each method reports whether the
// operation was of its kind.
type avx2Writer struct{ *build.Context }

func gp(v *value) reg.Register  { return amd64Words()[v.register] }
func ymm(v *value) reg.Register { return reg.Vector.Lookup(reg.Index(v.register), reg.S256) }
func xmm(v *value) reg.Register { return reg.Vector.Lookup(reg.Index(v.register), reg.S128) }

func mem(at *address) operand.Mem {
	m := operand.Mem{Base: gp(at.base.value), Disp: at.offset}
	if at.index.value != nil {
		m = m.Idx(gp(at.index.value), uint8(at.size))
	}
	return m
}

// overwrite returns the output register, holding the first input, for an
// instruction with two operands.
func (c avx2Writer) overwrite(in instruction) reg.Register {
	if in.out.register != in.in[0].register {
		c.MOVQ(gp(in.in[0]), gp(in.out))
	}
	return gp(in.out)
}

func (c avx2Writer) integer(in instruction) bool {
	switch in.op {
	case opArg:
		c.MOVQ(operand.NewParamAddr(in.name, in.n), gp(in.out))
	case opConst:
		c.MOVQ(operand.I32(in.n), gp(in.out))
	case opLoadInt:
		if in.at.size == 4 {
			c.MOVLQSX(mem(in.at), gp(in.out))
		} else {
			c.MOVQ(mem(in.at), gp(in.out))
		}
	case opResultInt:
		c.MOVQ(gp(in.in[0]), operand.NewParamAddr(in.name, in.n))
	case opIndex:
		c.LEAQ(operand.Mem{Base: gp(in.in[0]), Index: gp(in.in[1]), Scale: uint8(in.n)}, gp(in.out))
	case opOffset:
		if in.out.register != in.in[0].register || in.n != int(int8(in.n)) {
			c.LEAQ(operand.Mem{Base: gp(in.in[0]), Disp: in.n}, gp(in.out))
		} else if in.n != 0 {
			c.ADDQ(operand.I8(in.n), gp(in.out))
		}
	case opTimes:
		if in.out.register == in.in[1].register {
			c.IMULQ(gp(in.in[0]), gp(in.out))
		} else {
			c.IMULQ(gp(in.in[1]), c.overwrite(in))
		}
	case opShift:
		c.SHRQ(operand.U8(in.n), c.overwrite(in))
	case opMask:
		c.ANDQ(operand.I8(in.n), c.overwrite(in))
	case opLabel, opLoop:
		c.Label(in.name)
	case opJumpLess:
		c.CMPQ(gp(in.in[0]), gp(in.in[1]))
		c.JLT(operand.LabelRef(in.name))
	case opJumpNotLess:
		c.CMPQ(gp(in.in[0]), gp(in.in[1]))
		c.JGE(operand.LabelRef(in.name))
	case opJumpNotBelow:
		c.CMPQ(gp(in.in[0]), gp(in.in[1]))
		c.JCC(operand.LabelRef(in.name))
	case opJumpClear:
		c.TESTQ(operand.U32(in.n), gp(in.in[0]))
		c.JEQ(operand.LabelRef(in.name))
	default:
		return false
	}
	return true
}

func (c avx2Writer) memory(in instruction) bool {
	switch in.op {
	case opSplatArg:
		c.VBROADCASTSD(operand.NewParamAddr(in.name, in.n), ymm(in.out))
	case opResult:
		c.VMOVSD(xmm(in.in[0]), operand.NewParamAddr(in.name, in.n))
	case opSplat:
		c.VBROADCASTSD(mem(in.at), ymm(in.out))
	case opPrefetch:
		c.PREFETCHT0(mem(in.at))
	case opLoad:
		c.load(mem(in.at), in.at.size, in.n, in.out)
	case opStore:
		switch in.n {
		case 4:
			c.VMOVUPD(ymm(in.in[0]), mem(in.at))
		case 2:
			c.VMOVUPD(xmm(in.in[0]), mem(in.at))
		default:
			c.VMOVSD(xmm(in.in[0]), mem(in.at))
		}
	default:
		return false
	}
	return true
}

func (c avx2Writer) load(from operand.Mem, size, lanes int, out *value) {
	to := xmm(out)
	if lanes == 4 {
		to = ymm(out)
	}
	switch {
	case size == 8 && lanes > 1:
		c.VMOVUPD(from, to)
	case size == 8:
		c.VMOVSD(from, to)
	case lanes > 1:
		c.VCVTPS2PD(from, to)
	default:
		c.VMOVSS(from, to)
		c.VCVTPS2PD(to, to)
	}
}

func (c avx2Writer) arithmetic(in instruction) bool {
	switch in.op {
	case opZero:
		c.VXORPD(xmm(in.out), xmm(in.out), xmm(in.out))
	case opSignless:
		c.VPCMPEQQ(ymm(in.out), ymm(in.out), ymm(in.out))
		c.VPSRLQ(operand.U8(1), ymm(in.out), ymm(in.out))
	case opCopy:
		if in.out.register != in.in[0].register {
			c.VMOVAPD(ymm(in.in[0]), ymm(in.out))
		}
	case opTrim:
		if in.n == 2 {
			c.VMOVAPD(xmm(in.in[0]), xmm(in.out))
		} else {
			c.VMOVQ(xmm(in.in[0]), xmm(in.out))
		}
	case opMulAddOne, opMulSubOne:
		emit := map[op]func(...operand.Op){opMulAddOne: c.VFMADD231SD, opMulSubOne: c.VFNMADD231SD}[in.op]
		if in.at != nil {
			emit(mem(in.at), xmm(in.in[0]), xmm(in.out))
		} else {
			emit(xmm(in.in[1]), xmm(in.in[0]), xmm(in.out))
		}
	case opDivOne:
		c.VDIVSD(xmm(in.in[1]), xmm(in.in[0]), xmm(in.out))
	case opShiftUp:
		c.VPSLLQ(operand.U8(in.n), ymm(in.in[0]), ymm(in.out))
	case opShiftDown:
		c.VPSRLQ(operand.U8(in.n), ymm(in.in[0]), ymm(in.out))
	case opSpread:
		c.VBROADCASTSD(xmm(in.in[0]), ymm(in.out))
	case opUpper:
		c.VEXTRACTF128(operand.U8(1), ymm(in.in[0]), xmm(in.out))
	case opJoin:
		c.VINSERTF128(operand.U8(1), xmm(in.in[1]), ymm(in.in[0]), ymm(in.out))
	case opToFloats:
		c.VCVTDQ2PD(xmm(in.in[0]), ymm(in.out))
	default:
		return c.binary(in)
	}
	return true
}

func (c avx2Writer) binary(in instruction) bool {
	const unordered, greater, evenLanes = operand.U8(3), operand.U8(30), operand.U8(0x88)
	emit, ok := map[op]func(...operand.Op){
		opAdd: c.VADDPD, opSub: c.VSUBPD, opMul: c.VMULPD, opDiv: c.VDIVPD,
		opMin: c.VMINPD, opMax: c.VMAXPD, opMulAdd: c.VFMADD231PD, opMulSub: c.VFNMADD231PD,
		opAnd: c.VANDPD, opOr: c.VORPD, opEvens: c.VUNPCKLPD, opOdds: c.VUNPCKHPD,
		opSubBits: c.VPSUBQ, opAdd32: c.VPADDD, opGreater32: c.VPCMPGTD, opHalve32: c.VPACKSSDW, opMulPairs: c.VPMADDWD,
		opHalve64:   func(ops ...operand.Op) { c.VSHUFPS(evenLanes, ops[0], ops[1], ops[2]) },
		opGreater:   func(ops ...operand.Op) { c.VCMPPD(greater, ops[0], ops[1], ops[2]) },
		opUnordered: func(ops ...operand.Op) { c.VCMPPD(unordered, ops[0], ops[1], ops[2]) },
	}[in.op]
	switch {
	case !ok:
		return false
	case in.at != nil:
		emit(mem(in.at), ymm(in.in[0]), ymm(in.out))
	default:
		emit(ymm(in.in[1]), ymm(in.in[0]), ymm(in.out))
	}
	return true
}
