// Package narrow holds vectors in a quarter of the room, and multiplies them several
// times as fast. Each is scaled to one length and rounded to int16, so that by
// Cauchy–Schwarz no sum of products overflows an int32, and the error is known.
// Its assembly comes from gen/.
package narrow

import (
	"math"
	"unsafe"

	"github.com/mgvi/mgvi/internal/base/vec"
	"github.com/mgvi/mgvi/kernels"
)

const (
	// Shortest and Longest bound the entries of a vector.
	Shortest, Longest = run, 1 << 22

	length = 32000 // of a scaled vector; the rest of int16 is room for error in its norm
	run    = 16    // entries that are rounded at a time
	slab   = 512   // words of a line in one call, so that a few lines stay in L1
)

var accelerated = kernels.Tier() != "generic"

// Lines is a set of rounded vectors.
type Lines struct {
	words   vec.Block // four entries to a word, in an order of the tier's choosing
	units   []float64 // what 1 stands for in each line
	weights []float64 // as roundAsm wants them
	entries int
}

// New returns no lines of so many entries. Each that is set will be multiplied by
// the weights, which may be nil.
func New(entries int, weights []float64) *Lines {
	last := (entries - 1) / run * run
	l := &Lines{entries: entries, weights: vec.Fill(vec.Borrow(last+run), 1)}
	copy(l.weights, weights)
	twice := last + run - entries
	copy(l.weights[last+twice:], l.weights[last:entries])
	clear(l.weights[last : last+twice])
	l.words.Cols, l.words.Stride = len(l.weights)/4, len(l.weights)/4
	return l
}

// Release recycles the arrays. The lines must not be used again.
func (l *Lines) Release() {
	vec.Recycle(l.words.Data)
	vec.Recycle(l.weights)
	*l = Lines{}
}

// Len returns the number of lines.
func (l *Lines) Len() int { return l.words.Rows }

// Grow adds lines, which must be set before they are used, until there are count.
func (l *Lines) Grow(count int) {
	l.words.Rows, l.words.Data = count, vec.Grow(l.words.Data, count*l.words.Stride)
	l.units = append(l.units, make([]float64, count-len(l.units))...)
}

// Error returns the share of the product of two lines' norms within which their product is known.
func (l *Lines) Error() float64 {
	each := math.Sqrt(float64(l.entries)) / 2 / length
	return 1.001 * (2*each + each*each)
}

// Set makes line k the weights times v − shift, whose norm is given.
func (l *Lines) Set(k int, v []float64, shift, norm float64) {
	dst, scale := vec.Row(l.words, k), length/norm
	if l.units[k] = norm / length; norm == 0 {
		clear(dst)
		return
	}
	if !accelerated {
		l.roundGeneric(shorts(dst), v, shift, scale)
		return
	}
	for from, to := 0, 0; from < l.entries; from = to {
		if to = from + 1<<14; to+run > l.entries {
			to = l.entries
		}
		roundAsm(&dst[from/4], v[from:to], &l.weights[from], shift, scale, 0x1.8p52)
	}
}

// MulVec stores in dst the products of so many lines, from the first given on, with line k of x.
func (l *Lines) MulVec(dst []float64, first int, x *Lines, k int) {
	clear(dst)
	a, line := vec.Window(l.words, first, first+len(dst), 0, l.words.Cols), vec.Row(x.words, k)
	if accelerated {
		mulVec64((*byte)(unsafe.Pointer(&a.Data[0])), a.Stride, dst, line)
	} else {
		for i := range dst {
			dst[i] = dot(vec.Row(a, i), line)
		}
	}
	scale(dst, x.units[k], l.units[first:])
}

// Gram fills in the lower triangle of g from a row on, where it must be zero, with the
// products of the listed lines. It also writes a little above the diagonal.
func (l *Lines) Gram(g vec.Block, from int, list []int) {
	const strip = 16 // rows at a time
	for left := 0; left < l.words.Cols; left += slab {
		part := vec.Window(l.words, 0, l.words.Rows, left, min(left+slab, l.words.Cols))
		for top := from; top < len(list); top += strip {
			bottom := min(top+strip, len(list))
			addProducts(vec.Window(g, top, bottom, 0, bottom), part, list[top:bottom], list[:bottom])
		}
	}
	units := vec.Gather(l.units, list)
	for i := from; i < len(list); i++ {
		scale(vec.Row(g, i)[:i+1], units[i], units)
	}
}

func addProducts(c, a vec.Block, rows, cols []int) {
	if accelerated {
		gramAsm(&c.Data[0], c.Stride, 1, vec.Row(a, 0), a.Stride, rows, cols)
		return
	}
	for i, row := range rows {
		for j, col := range cols {
			vec.Row(c, i)[j] += dot(vec.Row(a, row), vec.Row(a, col))
		}
	}
}

func scale(v []float64, unit float64, units []float64) {
	vec.Multiply(v, v, units)
	kernels.Combine(v, unit, v, 0, v)
}
