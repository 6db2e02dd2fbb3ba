// Capi is libmgvi, the C library. mgvi.h declares its interface, and the
// Makefile builds and installs it.
//
// Each function of the header enters in entry.c, and continues in a Go function
// that reads the caller's structs, runs a model and delivers the outcome. Every
// Go file imports "C", so that builds without cgo pass over the package.
package main

import "C"

import (
	"sync"

	"github.com/mgvi/mgvi/kernels"
)

func main() {}

var kernelName = sync.OnceValue(func() *C.char { return C.CString(kernels.Tier()) })

//export mgviKernel
func mgviKernel() *C.char { return kernelName() }
