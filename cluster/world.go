//go:build mpi && cgo

package cluster

// Debian's headers are given with -isystem so that those of CC=mpicc come first.

/*
#cgo linux,amd64 CFLAGS: -isystem /usr/include/x86_64-linux-gnu/mpi
#cgo linux,arm64 CFLAGS: -isystem /usr/include/aarch64-linux-gnu/mpi
#cgo LDFLAGS: -lmpi
#include <stdlib.h>
#include "world.h"
*/
import "C"

import (
	"cmp"
	"errors"
	"fmt"
	"hash/crc32"
	"os"
	"runtime"
	"runtime/debug"
	"slices"
	"unsafe"

	"github.com/mgvi/mgvi/kernels"
	"github.com/mgvi/mgvi/solver"
)

// piece is the most entries in one message. MPI counts in 32 bits, and makes
// copies of what it reduces.
const piece = 1 << 20

// The exit codes of a job that is cut short.
const (
	exitFailure = 1
	exitPanic   = 2 // as Go's own
)

// world is a solver.Cluster.
type world struct {
	c          *C.world // in C's memory, since MPI writes to it between calls; nil after Run
	rank, size int
}

func run(work func(solver.Cluster) error) error {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	if C.world_started() != 0 {
		return errors.New("cluster: MPI has been started before, and a process can start it only once")
	}
	c := (*C.world)(C.calloc(1, C.sizeof_world))
	defer C.free(unsafe.Pointer(c))
	C.world_join(c)
	w := &world{c: c, rank: int(c.rank), size: int(c.size)}

	err := w.checkKernels()
	if err == nil {
		err = w.supervise(work)
	}
	if err != nil {
		reason := unsafe.Slice((*byte)(unsafe.Pointer(&c.said.reason)), len(c.said.reason)-1)
		copy(reason, err.Error())
	}
	w.c = nil
	C.world_leave(c)
	return err
}

// checkKernels refuses ranks that round differently: they would disagree about
// the work that each repeats, and so about the next message.
func (w *world) checkKernels() error {
	own := float64(crc32.ChecksumIEEE([]byte(runtime.GOARCH + kernels.Tier())))
	extremes := []float64{own, -own}
	if w.Max(extremes); extremes[0] != -extremes[1] {
		return fmt.Errorf("cluster: the ranks have different kernels (rank %d has %s on %s); run all on one kind of processor",
			w.rank, kernels.Tier(), runtime.GOARCH)
	}
	return nil
}

// supervise ends the job if work does not return.
func (w *world) supervise(work func(solver.Cluster) error) error {
	returned := false
	defer func() {
		if !returned {
			abort(exitPanic, "rank %d: panic: %v\n\n%s", w.rank, recover(), debug.Stack())
		}
	}()
	err := work(w)
	returned = true
	return err
}

func abort(code int, format string, args ...any) {
	fmt.Fprintf(os.Stderr, format+"\n", args...)
	C.world_abort(C.int(code))
	os.Exit(code)
}

func (w *world) Rank() int       { return w.rank }
func (w *world) Size() int       { return w.size }
func (w *world) Sum(v []float64) { w.reduce(v, 0) }
func (w *world) Max(v []float64) { w.reduce(v, 1) }

func (w *world) reduce(v []float64, maximum C.int) {
	if w.c == nil {
		panic("cluster: used after Run has returned")
	}
	for part := range slices.Chunk(v, piece) {
		switch C.world_reduce(w.c, (*C.double)(&part[0]), C.int(len(part)), maximum) {
		case C.WRONG_THREAD:
			panic("cluster: used on another goroutine than that of Run")
		case C.DESERTED:
			reason := C.GoString(&w.c.heard.reason[0])
			abort(exitFailure, "rank %d: %s", w.c.previous, cmp.Or(reason, "finished while other ranks were waiting for it"))
		}
	}
}
