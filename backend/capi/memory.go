package main

// #include "mgvi.h"
import "C"

import (
	"fmt"
	"math"
	"slices"
	"unsafe"
)

const (
	word          = unsafe.Sizeof(C.size_t(0))
	maxStructSize = 4096

	// maxLength keeps the bytes of any array countable in an int.
	maxLength = math.MaxInt / 16
)

func bytesOf[T any](p *T) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(p)), unsafe.Sizeof(*p))
}

// declared returns the bytes of a struct, as many as its struct_size says.
func declared[T any](p *T) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(p)), structSize(p))
}

func structSize[T any](p *T) uintptr { return uintptr(*(*C.size_t)(unsafe.Pointer(p))) }

// plausible catches a struct_size that is unset, or is the size of a pointer.
func plausible(size uintptr) bool { return word < size && size <= maxStructSize && size%word == 0 }

// known copies the fields that both sides know, and leaves the others zero.
//
// The copy must be on the heap, and its pointers must stay there until they are
// checked: the runtime dies if it finds a small number in a pointer on a stack,
// which is how R and Rust point at an empty array.
//
//go:noinline
func known[T any](p *T) *T {
	v := new(T)
	copy(bytesOf(v), declared(p))
	return v
}

// store is the reverse of known.
func store[T any](p, v *T) { copy(declared(p), bytesOf(v)) }

// load reads a struct from a caller whose header may be older or newer than
// ours. A newer one must not ask for anything that we would ignore.
func load[T any](name string, p *T) *T {
	if p == nil {
		fail(C.MGVI_ERROR_NULL, "%s is NULL", name)
	}
	size, ours := structSize(p), unsafe.Sizeof(*p)
	if !plausible(size) {
		fail(C.MGVI_ERROR_VERSION, "%s.struct_size is %d; set it to the size of the struct", name, size)
	}
	if size > ours && slices.Max(declared(p)[ours:]) != 0 {
		fail(C.MGVI_ERROR_VERSION, "%s sets a field that is newer than this library", name)
	}
	return known(p)
}

// length checks a count of things that are in memory.
func length(name any, n C.int64_t) int {
	if n < 0 || n > maxLength {
		fail(C.MGVI_ERROR_SIZE, "%s is %d, which is not a possible size", name, n)
	}
	return int(n)
}

// product is the length of a table.
func product(name string, rows, cols int) int {
	if cols > 0 && rows > maxLength/cols {
		fail(C.MGVI_ERROR_SIZE, "%s would have %d × %d entries, which is too large", name, rows, cols)
	}
	return rows * cols
}

// clamp converts without wrapping round where int has 32 bits.
func clamp(n C.int64_t) int { return int(min(max(n, math.MinInt), math.MaxInt)) }

// view returns the n entries that a pointer field refers to.
func view[T, P any](name any, field *P, n int) []T {
	if n == 0 {
		return nil
	}
	data := *(**T)(unsafe.Pointer(field))
	switch {
	case data == nil:
		fail(C.MGVI_ERROR_NULL, "%s is NULL", name)
	case uintptr(unsafe.Pointer(data))%unsafe.Alignof(*data) != 0:
		fail(C.MGVI_ERROR_INVALID, "%s is not aligned for its type", name)
	}
	return unsafe.Slice(data, n)
}

// array is view for an array that states its size, which must be want.
func array[T, E any](name string, data **E, size C.int64_t, want int) []T {
	if *data == nil && want > 0 {
		fail(C.MGVI_ERROR_NULL, "%s is NULL", name)
	}
	if size != C.int64_t(want) {
		fail(C.MGVI_ERROR_SIZE, "%s has %d entries; it must have %d", name, size, want)
	}
	return view[T](name, data, want)
}

// optionalArray is array, or nil if it is left out.
func optionalArray[T, E any](name string, data **E, size C.int64_t, want int) []T {
	if *data == nil && size == 0 {
		return nil
	}
	return array[T](name, data, size, want)
}

func vector(name string, v *C.mgvi_vector, want int) []float64 {
	return array[float64](name, &v.data, v.size, want)
}

func optional(name string, v *C.mgvi_vector, want int) []float64 {
	return optionalArray[float64](name, &v.data, v.size, want)
}

func buffer(name string, b *C.mgvi_buffer, want int) []float64 {
	return optionalArray[float64](name, &b.data, b.size, want)
}

func intBuffer(name string, b *C.mgvi_int_buffer, want int) []int64 {
	return optionalArray[int64](name, &b.data, b.size, want)
}

// indexLists copies n lists of indices.
func indexLists(name string, field **C.mgvi_indices, n int) (lists [][]int) {
	all := view[C.mgvi_indices](name, field, n)
	lists = slices.Grow(lists, n)
	item, size := &itemName{array: name}, &itemName{array: name, field: ".size"}
	for k := range all {
		item.index, size.index = k, k
		given := view[C.int64_t](item, &all[k].data, length(size, all[k].size))
		list := make([]int, len(given))
		for n, i := range given {
			list[n] = clamp(i)
		}
		lists = append(lists, list)
	}
	return lists
}

// itemName is spelled out only for an error, since there may be thousands of items.
type itemName struct {
	array, field string
	index        int
}

func (n *itemName) String() string { return fmt.Sprintf("%s[%d]%s", n.array, n.index, n.field) }
