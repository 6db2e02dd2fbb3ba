package main

// tuning holds a machine's choices that affect speed alone, or rounding.
type tuning struct {
	// Elements in one iteration of a vector kernel. Light kernels do little
	// but load, and need a longer step to hide the latency of their sums.
	lightStep, heavyStep int

	cached   panelTuning // matrices that fit the last-level cache
	streamed panelTuning // matrices that come from memory

	gramHeight int // rows of A in a tile of ABᵀ, which is gramWidth wide
	gramStep   int
}

// panelTuning shapes the sweep over a few rows at a time.
type panelTuning struct {
	height   int  // rows swept together; must divide panelRows
	step     int  // columns in one iteration
	prefetch int  // bytes to prefetch ahead in each row, or 0
	overlap  bool // in Aᵀ(Ax − b), take a panel's dot products while adding the one before
}

// The blocking that the Go wrappers apply, written out as constants for them.
const (
	// callElements bounds the matrix elements that one call reads, since the
	// garbage collector cannot interrupt assembly.
	callElements = 1 << 19
	panelRows    = 4 // a call's rows are a multiple of this, where possible
	blockCols    = callElements / panelRows
	// cachedElements is the size above which a matrix counts as streamed.
	cachedElements = 1 << 22

	gramWidth = 4   // rows of B in a tile of ABᵀ
	gramInner = 512 // inner length of a block, so that a tile's rows stay in L1
	gramRows  = 48  // rows of A in a block, which stay in L2
)

const cacheLine = 64

// avx2Tuning was measured on Zen 3.
func avx2Tuning() tuning {
	return tuning{
		lightStep:  16,
		heavyStep:  8,
		cached:     panelTuning{height: 4, step: 8},
		streamed:   panelTuning{height: 4, step: 8, prefetch: 1024, overlap: true},
		gramHeight: 3,
		gramStep:   4,
	}
}

// neonTuning follows llvm-mca's models; it has not been timed on hardware.
func neonTuning() tuning {
	return tuning{
		lightStep:  16,
		heavyStep:  8,
		cached:     panelTuning{height: 4, step: 8},
		streamed:   panelTuning{height: 4, step: 8, overlap: true},
		gramHeight: 4,
		gramStep:   4,
	}
}
