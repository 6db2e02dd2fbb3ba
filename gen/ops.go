package main

// An op is a portable operation. In the comments, a and b are its inputs and
// n its immediate.
type op string

// Operations on integers.
const (
	opArg       op = "arg"       // the argument at frame offset n
	opResultInt op = "resultInt" // store a at frame offset n
	opConst     op = "const"     // n
	opLoadInt   op = "loadInt"   // the signed integer at an address
	opIndex     op = "index"     // a + b·n, where n is 1, 4 or 8
	opOffset    op = "offset"    // a + n
	opTimes     op = "times"     // a·b
	opShift     op = "shift"     // a >> n
	opMask      op = "mask"      // a & n
)

// Control flow.
const (
	opLabel        op = "label"
	opLoop         op = "loop"         // a label that is jumped back to
	opJumpLess     op = "jumpLess"     // if a < b
	opJumpNotLess  op = "jumpNotLess"  // if a ≥ b
	opJumpNotBelow op = "jumpNotBelow" // if a ≥ b, both unsigned
	opJumpClear    op = "jumpClear"    // if a & n == 0, for a single bit n
)

// Operations on vectors of float64.
const (
	opSplatArg  op = "splatArg"  // the argument at frame offset n, in every lane
	opResult    op = "result"    // store a's first lane at frame offset n
	opLoad      op = "load"      // n lanes, widened if need be; the others are zero
	opSplat     op = "splat"     // the value at an address, in every lane
	opStore     op = "store"     // a's first n lanes
	opPrefetch  op = "prefetch"  // hint that an address will be read
	opZero      op = "zero"      // 0
	opSignless  op = "signless"  // every bit but the sign
	opCopy      op = "copy"      // a
	opTrim      op = "trim"      // a's first n lanes; the others are zero
	opAdd       op = "add"       // a + b
	opSub       op = "sub"       // a − b
	opMul       op = "mul"       // a·b
	opDiv       op = "div"       // a/b
	opMin       op = "min"       // see machine.dropsNaN
	opMax       op = "max"       // see machine.dropsNaN
	opMulAdd    op = "mulAdd"    // out + a·b, rounded once
	opMulSub    op = "mulSub"    // out − a·b, rounded once
	opMulAddOne op = "mulAddOne" // mulAdd in the first lane; the others are unspecified
	opMulSubOne op = "mulSubOne" // mulSub, likewise
	opDivOne    op = "divOne"    // div, likewise
	opAnd       op = "and"       // a & b
	opOr        op = "or"        // a | b
	opUnordered op = "unordered" // all ones, which is a NaN, where a or b is NaN
	opGreater   op = "greater"   // all ones where a > b
	opSubBits   op = "subBits"   // a − b, as integers
	opShiftUp   op = "shiftUp"   // a << n, as integers
	opShiftDown op = "shiftDown" // a >> n, as unsigned integers
	opSpread    op = "spread"    // a₀ a₀ a₀ a₀
	opEvens     op = "evens"     // a₀ b₀ a₂ b₂
	opOdds      op = "odds"      // a₁ b₁ a₃ b₃
	opUpper     op = "upper"     // a₂ a₃ 0 0
	opJoin      op = "join"      // a₀ a₁ b₀ b₁
)

// Operations on vectors of short integers.
const (
	opAdd32     op = "add32"     // a + b, as int32
	opGreater32 op = "greater32" // −1 where a > b, as int32
	opToFloats  op = "toFloats"  // float64 lanes whose total is that of a's first four int32
	opHalve64   op = "halve64"   // the low int32 of each lane of a and b, in the machine's order
	opHalve32   op = "halve32"   // the int32 of a and b, which must fit, as int16 in the machine's order

	// Products of int16 as int32; see machine.pairsProducts.
	opMulPairs   op = "mulPairs"   // a·b, summed in pairs
	opMulAddLow  op = "mulAddLow"  // out + a·b, on the lower halves
	opMulAddHigh op = "mulAddHigh" // out + a·b, on the upper halves
)
