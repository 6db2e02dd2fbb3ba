package main

// tuning holds a machine's choices that affect speed alone, or rounding.
type tuning struct {
	// Elements in one iteration of a vector kernel. Light kernels do little
	// but load, and need a longer step to hide the latency of their sums.
	lightStep, heavyStep int

	single        panelTuning // Ax, and Aᵀy
	both          panelTuning // the two together, on a matrix that fits the last-level cache
	bothStreamed  panelTuning // the same on one that comes from memory
	absolute      panelTuning // and with the elements' magnitudes
	normal        panelTuning
	singleAhead   int // replaces normal.ahead for float32
	combine       panelTuning
	dotRows       panelTuning
	columnMoments panelTuning
	rowMoments    panelTuning
	pack          packTuning
	gram          gramTuning
	narrow        panelTuning // Ax, for int16
	narrowGram    gramTuning
}

// panelTuning shapes the sweep over a few rows at a time.
type panelTuning struct {
	height int // rows swept together; best a divisor of panelRows
	step   int // columns in one iteration
	ahead  int // bytes to prefetch ahead in each row that is dotted or summed, or 0

	// Aᵀ(Ax − b) sweeps each panel twice. The second sweep can start where the
	// first ended, which is still in L1, or share a loop with the next panel's
	// first, which keeps memory busy.
	turnBack, overlap bool
}

// packTuning says what to prefetch while columns are gathered.
type packTuning struct {
	dstAhead  int  // bytes ahead in each row of the destination, or 0
	nextPanel bool // the elements that the next panel reads
}

// gramTuning shapes a tile of ABᵀ.
type gramTuning struct {
	height, width int // rows of A and of B
	step          int // columns in one iteration
}

// The blocking that the Go wrappers apply, written out as constants for them.
const (
	panelRows = 6 // a call's rows are a multiple of this, where possible
	blockCols = 1 << 17
	// callElements bounds the matrix elements that one call reads, since the
	// garbage collector cannot interrupt assembly.
	callElements = panelRows * blockCols
	// cachedElements is the size above which a matrix counts as streamed.
	cachedElements = 1 << 22

	gramInner = 512 // inner length of a block, so that a tile's rows stay in L1
	gramRows  = 48  // rows of A in a block, which stay in L2
	gramCols  = 128 // rows of B in a block

	sparseStride = 8    // entries of a long sparse row that are taken at a time
	sparseAhead  = 2048 // bytes to prefetch

	roundAhead = 4096 // likewise, while a line is rounded to int16

	// Products with several vectors: Ax is dots of rows, and Aᵀy sums of them.
	dotVectors   = 2       // of a tile
	dotCols      = 512     // in a call, whose rows stay in L1
	sumRows      = 8       // in a call
	sumAhead     = 384     // bytes to prefetch
	slabElements = 1 << 15 // of all the vectors in a slab of columns, which stay in L2
	mostVectors  = 24      // in a call
)

const cacheLine = 64

// avx2Tuning was measured on Zen 3.
func avx2Tuning() tuning {
	return tuning{
		lightStep:     16,
		heavyStep:     8,
		single:        panelTuning{height: 6, step: 8},
		both:          panelTuning{height: 6, step: 8},
		bothStreamed:  panelTuning{height: 6, step: 8, ahead: 384},
		absolute:      panelTuning{height: 3, step: 8, ahead: 384},
		normal:        panelTuning{height: 6, step: 8, turnBack: true},
		singleAhead:   384,
		combine:       panelTuning{height: 8, step: 8},
		dotRows:       panelTuning{height: 5, step: 8},
		columnMoments: panelTuning{height: 6, step: 8, ahead: 384},
		rowMoments:    panelTuning{height: 3, step: 8, ahead: 1024},
		pack:          packTuning{dstAhead: 128, nextPanel: true},
		gram:          gramTuning{height: 3, width: 4, step: 8},
		narrow:        panelTuning{height: 6, step: 8, ahead: 384},
		narrowGram:    gramTuning{height: 2, width: 4, step: 8},
	}
}

// neonTuning follows llvm-mca's models; it has not been timed on hardware.
func neonTuning() tuning {
	return tuning{
		lightStep:     16,
		heavyStep:     8,
		single:        panelTuning{height: 6, step: 8},
		both:          panelTuning{height: 6, step: 4},
		bothStreamed:  panelTuning{height: 6, step: 8, ahead: 384},
		absolute:      panelTuning{height: 6, step: 8, ahead: 384},
		normal:        panelTuning{height: 4, step: 8, overlap: true},
		combine:       panelTuning{height: 8, step: 8},
		dotRows:       panelTuning{height: 5, step: 8},
		columnMoments: panelTuning{height: 6, step: 4},
		rowMoments:    panelTuning{height: 6, step: 2},
		pack:          packTuning{dstAhead: 128, nextPanel: true},
		gram:          gramTuning{height: 5, width: 4, step: 4},
		narrow:        panelTuning{height: 6, step: 8, ahead: 384},
		narrowGram:    gramTuning{height: 4, width: 4, step: 4},
	}
}
