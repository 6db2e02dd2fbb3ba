package linop

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// HStack returns the blocks side by side, [A₁ A₂ …]. They need equally many
// rows, and are not copied. A [Plan] multiplies by them in parallel.
func HStack(blocks ...Operator) (Operator, error) { return stackOf(blocks, false) }

// VStack is [HStack] for blocks one above another, with equally many columns.
func VStack(blocks ...Operator) (Operator, error) { return stackOf(blocks, true) }

func stackOf(blocks []Operator, vertical bool) (Operator, error) {
	if len(blocks) == 0 {
		return nil, errors.New("linop: a stack needs at least one block")
	}
	side := "rows"
	if vertical {
		side = "columns"
	}
	nodes := make([]node, len(blocks))
	total := 0
	for k, block := range blocks {
		var err error
		if nodes[k], err = nodeOf(block); err != nil {
			return nil, fmt.Errorf("block %d: %w", k+1, err)
		}
		own, shared := extents(nodes[k], vertical)
		if _, want := extents(nodes[0], vertical); shared != want {
			return nil, fmt.Errorf("linop: block %d has %d %s, but block 1 has %d", k+1, shared, side, want)
		}
		if own > math.MaxInt-total {
			return nil, errors.New("linop: the size of the stack overflows an int")
		}
		total += own
	}
	if len(nodes) == 1 {
		return operator{nodes[0]}, nil
	}
	return operator{newStack(nodes, vertical)}, nil
}

// extents returns the length of a block along a stack and across it.
func extents(block node, vertical bool) (own, shared int) {
	rows, cols := block.Dims()
	if vertical {
		return rows, cols
	}
	return cols, rows
}

type stack struct {
	blocks   []node
	vertical bool
	offsets  []int // block k covers [offsets[k], offsets[k+1]) along the stack
	shared   int   // the length across the stack
	total    traits
}

func newStack(blocks []node, vertical bool) *stack {
	s := &stack{blocks: blocks, vertical: vertical, offsets: make([]int, len(blocks)+1)}
	s.total.Explicit, s.total.divisible = true, true
	var inSparse, inRows int64
	sparseBlocks := 0
	for k, block := range blocks {
		own, shared := extents(block, vertical)
		s.offsets[k+1], s.shared = s.offsets[k]+own, shared
		t := block.traits()
		s.total.Explicit = s.total.Explicit && t.Explicit
		s.total.Entries += t.Entries
		s.total.bytes += t.bytes
		s.total.work += t.work
		if t.Sparse {
			sparseBlocks++
			inSparse += t.Entries
		}
		if t.ByRows {
			inRows += t.Entries
		}
	}
	// A mixed stack goes by its bulk: a column of ones leaves a sparse matrix sparse.
	rows, cols := s.Dims()
	mostlyZero := s.total.Entries < int64(rows)*int64(cols)/4
	s.total.Sparse = s.total.Explicit && (sparseBlocks == len(blocks) || mostlyZero || 2*inSparse > s.total.Entries)
	s.total.ByRows = 2*inRows > s.total.Entries
	return s
}

func (s *stack) Dims() (rows, cols int) {
	if s.vertical {
		return s.offsets[len(s.blocks)], s.shared
	}
	return s.shared, s.offsets[len(s.blocks)]
}

func (s *stack) traits() traits { return s.total }

func (s *stack) transpose() node {
	blocks := make([]node, len(s.blocks))
	for k, block := range s.blocks {
		blocks[k] = transpose(block)
	}
	return newStack(blocks, !s.vertical)
}

// blockAt returns the block that holds the given place along the stack.
func (s *stack) blockAt(place int) int {
	k, _ := slices.BinarySearch(s.offsets, place+1)
	return k - 1
}

// bind either gives each thread a group of blocks or lets all threads work on
// each block in turn, whichever promises to finish first.
func (s *stack) bind(env env) engine {
	if parts := min(env.parts(s.total.work), len(s.blocks)); parts > 1 {
		var inTurn, inGroups int64
		for _, block := range s.blocks {
			if t := block.traits(); t.divisible {
				inTurn += t.work/int64(env.parts(t.work)) + env.grain/2
			} else {
				inTurn += t.work
			}
		}
		groups := s.group(parts)
		for _, group := range groups.blocks {
			inGroups = max(inGroups, group.traits().work)
		}
		if inGroups <= inTurn {
			return groups.bindParallel(env)
		}
	}
	return newStackEngine(s, env, nil)
}

// bindParallel returns an engine that gives each block one thread.
func (s *stack) bindParallel(env env) engine { return newStackEngine(s, env.serial(), env.team) }

// group returns the same matrix as a stack of at most so many stacks, of about
// equal work.
func (s *stack) group(parts int) *stack {
	var groups []node
	share := float64(s.total.work) / float64(parts)
	first, done := 0, 0.0
	for k, block := range s.blocks {
		work := float64(block.traits().work)
		if k > first && len(groups) < parts-1 && done+work/2 > share*float64(len(groups)+1) {
			groups, first = append(groups, newStack(s.blocks[first:k], s.vertical)), k
		}
		done += work
	}
	return newStack(append(groups, newStack(s.blocks[first:], s.vertical)), s.vertical)
}
