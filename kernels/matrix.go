package kernels

import "unsafe"

// Float is a type that matrices may be stored in.
type Float interface{ float32 | float64 }

// Matrix is a row-major view: element (i, j) is Data[i*Stride+j]. Stride is at
// least Cols, and a matrix without rows or columns needs no data.
type Matrix[T Float] struct {
	Rows, Cols, Stride int
	Data               []T
}

func (a *Matrix[T]) check() { need(fits(a.Rows, a.Cols, a.Stride, len(a.Data)), badShape) }

func (a *Matrix[T]) row(i int) []T { return a.Data[i*a.Stride:][:a.Cols] }

// view returns a block that is not empty as a matrix of its own.
func (a *Matrix[T]) view(b block) Matrix[T] {
	return Matrix[T]{b.bottom - b.top, b.right - b.left, a.Stride, a.Data[b.top*a.Stride+b.left:]}
}

// at returns the address of element (i, j), as the assembly takes it.
func (a *Matrix[T]) at(i, j int) *byte { return (*byte)(unsafe.Pointer(&a.Data[i*a.Stride+j])) }

// streamed reports whether the matrix is too large to expect in cache.
func (a *Matrix[T]) streamed() bool { return a.Rows*a.Cols > cachedElements }

// single reports whether T is float32. The compiler folds it to a constant.
func single[T Float]() bool { return unsafe.Sizeof(T(0)) == 4 }
