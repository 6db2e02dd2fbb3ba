package main

// #include "mgvi.h"
import "C"

import (
	"context"
	"math"
	"sync"
	"sync/atomic"
	"time"
	"unsafe"

	"github.com/mgvi/mgvi/internal/methods"
	"github.com/mgvi/mgvi/solver"
)

// configure sets the call's settings and context. After release, nothing looks
// at the caller's memory.
func (c *call) configure(settings *C.mgvi_settings) (release func()) {
	s := new(C.mgvi_settings)
	if settings != nil {
		s = load("settings", settings)
	}
	method, err := methods.Parse(C.GoString(s.method), methods.Parameters{
		Beta: float64(s.beta), Nu: float64(s.nu), Mu: float64(s.mu), Gamma: float64(s.gamma), Rho: float64(s.rho),
	})
	accept(err)
	c.settings = solver.Settings{
		Method: method, Stop: solver.Stop(clamp(s.stop)), Tolerance: float64(s.tolerance),
		MaxIterations: clamp(s.max_iterations), Threads: clamp(s.threads),
	}
	accept(c.settings.Validate())

	ctx, cancel := limited(float64(s.time_limit))
	c.ctx = ctx
	if s.progress != nil {
		c.settings.Progress = progressCallback(s.progress, opaque(&s.user), cancel)
	}
	if s.cancel == nil {
		return cancel
	}
	stop := watch((*int32)(unsafe.Pointer(s.cancel)), cancel)
	return func() { stop(); cancel() }
}

// limited returns a context that ends after a number of seconds, if positive.
func limited(seconds float64) (context.Context, context.CancelFunc) {
	if !(seconds >= 0) {
		fail(C.MGVI_ERROR_INVALID, "the time limit is %v; it must not be negative", seconds)
	}
	if limit := seconds * float64(time.Second); 0 < limit && limit < math.MaxInt64 {
		return context.WithTimeout(context.Background(), time.Duration(limit))
	}
	return context.WithCancel(context.Background())
}

// watch calls cancel once the flag is set. Polling a plain flag is what lets a
// signal handler, which cannot call into Go, stop a solve.
func watch(flag *int32, cancel func()) (stop func()) {
	const interval = 10 * time.Millisecond
	var (
		mu    sync.Mutex
		timer *time.Timer // nil once stopped
	)
	poll := func() {
		mu.Lock()
		defer mu.Unlock()
		switch {
		case timer == nil:
		case atomic.LoadInt32(flag) != 0:
			cancel()
		default:
			timer.Reset(interval)
		}
	}
	mu.Lock()
	defer mu.Unlock()
	if atomic.LoadInt32(flag) != 0 {
		cancel()
	}
	timer = time.AfterFunc(interval, poll)
	return func() {
		mu.Lock()
		defer mu.Unlock()
		timer.Stop()
		timer = nil
	}
}
