// Kernels times each kernel beside its peers on one thread, and prints the
// ratios as Markdown tables:
//
//	go run -tags openblas ./bench/kernels
//
// Without the tag it needs no cgo and leaves OpenBLAS out. With
// GODEBUG=cpu.avx2=off it times the generic tier. The same cases run under
// go test -bench, for benchstat.
package main

import (
	"flag"
	"fmt"
	"io"
	"log"
	"os"
	"regexp"
	"runtime"
	"time"

	"github.com/mgvi/mgvi/kernels"
)

func main() {
	log.SetFlags(0)
	run := flag.String("run", "", "time only the cases whose kernel/size matches this `regexp`")
	budget := flag.Duration("time", 200*time.Millisecond, "time to spend on each case")
	flag.Parse()
	filter, err := regexp.Compile(*run)
	if err != nil {
		log.Fatal(err)
	}
	runtime.GOMAXPROCS(1) // gonum's Dgemm would use every core
	fmt.Printf("tier: %s\nopenblas: %s\n", kernels.Tier(), startOpenBLAS())
	for _, s := range suites() {
		s.print(os.Stdout, filter, *budget)
	}
}

// print times the cases that match filter, and writes a row for each.
func (s suite) print(w io.Writer, filter *regexp.Regexp, budget time.Duration) {
	started := false
	for _, c := range s.cases {
		if !filter.MatchString(c.name()) {
			continue
		}
		if !started {
			started = true
			fmt.Fprintf(w, "\n| kernel | size | time | %s |", s.unit)
			for _, peer := range s.peers {
				fmt.Fprintf(w, " %s |", heading(peer))
			}
			fmt.Fprint(w, "\n|---|---|")
			for range 2 + len(s.peers) {
				fmt.Fprint(w, "--:|")
			}
			fmt.Fprintln(w)
		}
		seconds := race(c.prepare().contenders, budget)
		fmt.Fprintf(w, "| %s | %s | %s | %.1f |", c.kernel, c.size, duration(seconds[ours]), c.work/seconds[ours]/1e9)
		for _, peer := range s.peers {
			switch theirs, ran := seconds[peer]; {
			case !ran:
				fmt.Fprint(w, " |")
			case peer == read:
				fmt.Fprintf(w, " %.2f |", seconds[ours]/theirs)
			default:
				fmt.Fprintf(w, " %.2f |", theirs/seconds[ours])
			}
		}
		fmt.Fprintln(w)
	}
}

func heading(peer string) string {
	if peer == read {
		return "reads"
	}
	return "× " + peer
}

func duration(seconds float64) string {
	switch {
	case seconds < 1e-6:
		return fmt.Sprintf("%.1f ns", seconds*1e9)
	case seconds < 1e-3:
		return fmt.Sprintf("%.1f µs", seconds*1e6)
	}
	return fmt.Sprintf("%.2f ms", seconds*1e3)
}
