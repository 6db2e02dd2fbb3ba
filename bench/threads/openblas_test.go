//go:build openblas

package threads

import (
	"time"

	"github.com/mgvi/mgvi/bench/internal/openblas"
	"github.com/mgvi/mgvi/bench/internal/turns"
)

// peers returns the same work on two threads of OpenBLAS, which needs one dgemv
// for each product.
func peers(op string, p *problem) []turns.Contender {
	openblas.SetThreads(2)
	work := func() {
		y, beta := p.y, 0.0
		if op == "Normal" {
			copy(p.ax, p.y)
			y, beta = p.ax, -1
		}
		if op != "ApplyTrans" {
			openblas.Dgemv(false, p.rows, p.cols, 1, p.data, p.cols, p.x, beta, p.ax)
		}
		if op != "Apply" {
			openblas.Dgemv(true, p.rows, p.cols, 1, p.data, p.cols, y, 0, p.aty)
		}
	}
	return []turns.Contender{{
		Name: "openblas", Work: work,
		Before: func() { // the system takes a while to give its woken thread a CPU
			for start := time.Now(); time.Since(start) < 30*time.Millisecond; {
				work()
			}
		},
		After: func() { time.Sleep(120 * time.Millisecond) }, // and it spins on for a while
	}}
}

func peerName() string { return "OpenBLAS " + openblas.CoreName() }
