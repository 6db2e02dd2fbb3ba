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

	"github.com/mgvi/mgvi/internal/front/kinds"
	"github.com/mgvi/mgvi/solver"
)

// configure sets the call's settings and context. After release, nothing looks
// at the caller's memory.
func (c *call) configure(settings *C.mgvi_settings) (release func()) {
	s := new(C.mgvi_settings)
	if settings != nil {
		s = load("settings", settings)
	}
	c.settings = solver.Settings{
		Method: method(s), Stop: solver.Stop(clamp(s.stop)), Tolerance: float64(s.tolerance),
		MaxIterations: clamp(s.max_iterations), Threads: clamp(s.threads),
	}
	accept(c.settings.Validate())

	interval := duration("the progress interval", s.progress_interval)
	ctx, cancel := limited(duration("the time limit", s.time_limit))
	c.ctx = ctx
	if s.progress != nil {
		c.settings.Progress = throttled(progressCallback(s.progress, opaque(&s.user), cancel), interval)
	}
	if s.cancel == nil {
		return cancel
	}
	stop := watch((*int32)(unsafe.Pointer(s.cancel)), cancel)
	return func() { stop(); cancel() }
}

// method returns nil for the default, since looking it up is a part of a small solve that shows.
func method(s *C.mgvi_settings) solver.Method {
	p := kinds.Parameters{Beta: float64(s.beta), Nu: float64(s.nu), Mu: float64(s.mu), Gamma: float64(s.gamma), Rho: float64(s.rho)}
	if s.method == nil && p == (kinds.Parameters{}) {
		return nil
	}
	m, err := kinds.ParseMethod(C.GoString(s.method), p)
	accept(err)
	return m
}

func duration(name string, seconds C.double) time.Duration {
	if !(seconds >= 0) {
		fail(C.MGVI_ERROR_INVALID, "%s is %v; it must not be negative", name, seconds)
	}
	const century = 100 * 365 * 24 * 3600 // stands for anything longer, which would overflow
	return time.Duration(math.Ceil(min(float64(seconds), century) * float64(time.Second)))
}

// limited returns a context that ends after the limit, if there is one.
func limited(limit time.Duration) (context.Context, context.CancelFunc) {
	if limit == 0 {
		return context.WithCancel(context.Background())
	}
	return context.WithTimeout(context.Background(), limit)
}

// throttled lets the interval pass before each report.
func throttled(report func(solver.Progress), interval time.Duration) func(solver.Progress) {
	last := time.Now()
	return func(p solver.Progress) {
		if time.Since(last) >= interval {
			report(p)
			last = time.Now()
		}
	}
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
