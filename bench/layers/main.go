// Layers prints a Markdown table of what each layer of the automatic method
// contributes: the time of a solve with that layer alone switched off, over the
// time with all of them on.
//
//	go run ./bench/layers [-cases REGEXP] [-layers REGEXP] [-limit DURATION] [-v]
//
// Solves have default settings and one thread, and a time is the shortest of
// up to eight turns, with and without the layer in alternation.
// The real data sets need MGVI_DATA. For the Netlib set the times are geometric
// means over its 12 programs.
//
// A figure above 1 is a layer that pays. After ">", some solve did not converge
// within the limit, and counts as if it had taken that long; for a set, the
// number of those follows. A figure in parentheses comes with an unchanged
// number of iterations: unless the layer makes them cheaper, it played no part
// and the figure is noise. A case that does not converge with every layer on is
// an error.
package main

import (
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"math"
	"os"
	"regexp"
	"runtime"
	"slices"
	"time"

	"github.com/mgvi/mgvi/bench/internal/suite"
	"github.com/mgvi/mgvi/internal/base/layers"
	"github.com/mgvi/mgvi/solver"
)

type column struct {
	name  string
	layer layers.Layer
}

func columns() []column {
	return []column{
		{"scaling", layers.Scaling},
		{"working set", layers.WorkingSet},
		{"sampling", layers.Sampling},
		{"bounds", layers.Screening},
		{"narrow copies", layers.Narrowing},
		{"Gram", layers.Gram},
		{"momentum", layers.Momentum},
		{"restarts", layers.Restarts},
		{"balancing", layers.Balancing},
		{"support solve", layers.SupportSolve},
		{"Newton finish", layers.Newton},
		{"one pass", layers.OnePass},
		{"continuation", layers.Continuation},
	}
}

const (
	turns     = 8
	span      = 5 * time.Millisecond // of a turn
	baseLimit = 10 * time.Second     // on a solve with every layer
)

type config struct {
	cases, layers regexp.Regexp
	limit         time.Duration
	verbose       bool
}

func main() {
	var c config
	all := regexp.MustCompile("")
	flag.TextVar(&c.cases, "cases", all, "run the cases whose names match this `regexp`")
	flag.TextVar(&c.layers, "layers", all, "switch off the layers whose names match this `regexp`")
	flag.DurationVar(&c.limit, "limit", time.Second, "give up a solve after this long, or after twice its time with every layer")
	flag.BoolVar(&c.verbose, "v", false, "log the time and iterations of every solve")
	flag.Parse()
	log.SetFlags(0)
	if flag.NArg() > 0 {
		log.Fatalf("unexpected argument %q; select cases with -cases", flag.Arg(0))
	}
	runtime.GOMAXPROCS(1)
	if err := c.run(os.Stdout); err != nil {
		log.Fatal(err)
	}
}

func (c *config) run(w io.Writer) error {
	cases := slices.DeleteFunc(benchmarks(), func(b benchmark) bool { return !c.cases.MatchString(b.name) })
	off := slices.DeleteFunc(columns(), func(l column) bool { return !c.layers.MatchString(l.name) })
	if len(cases) == 0 {
		return fmt.Errorf("no case matches %q", &c.cases)
	}
	header := []string{"case", "all layers"}
	for _, l := range off {
		header = append(header, l.name)
	}
	suite.PrintHeader(w, 1, header...)
	var failures []error
	for _, b := range cases {
		cells, err := c.row(b, off)
		switch {
		case errors.Is(err, suite.ErrNoData):
			log.Printf("%s: skipped: %v", b.name, err)
		case err != nil:
			failures = append(failures, fmt.Errorf("%s: %w", b.name, err))
		default:
			suite.PrintRow(w, cells...)
		}
	}
	return errors.Join(failures...)
}

// An outcome is the time and the iterations of one solve.
type outcome struct {
	time       time.Duration
	iterations int
	unsolved   bool // and time is the limit
}

func (c *config) row(b benchmark, off []column) ([]string, error) {
	solves, err := b.load()
	if err != nil {
		return nil, err
	}
	base := make([]outcome, len(solves))
	for k, s := range solves {
		if base[k], err = c.measure(s, column{name: "nothing"}, baseLimit); err != nil {
			return nil, fmt.Errorf("problem %d of %d: %w", k+1, len(solves), err)
		}
	}
	cells := []string{b.name, suite.FormatTime(time.Duration(meanTime(base)))}
	for _, l := range off {
		without, with := make([]outcome, len(solves)), slices.Clone(base)
		for k, s := range solves {
			if without[k], with[k], err = c.race(s, l, max(c.limit, 2*base[k].time)); err != nil {
				return nil, fmt.Errorf("without %s: %w", l.name, err)
			}
		}
		cells = append(cells, compare(without, with))
	}
	return cells, nil
}

// race times a solve without and with a layer in turns, so that both meet the
// same noise.
func (c *config) race(s solve, off column, limit time.Duration) (without, with outcome, err error) {
	without.time, with.time = limit, baseLimit
	for turn, start := 0, time.Now(); turn < turns && time.Since(start) < limit/2; turn++ {
		a, errOff := c.measure(s, off, limit)
		b, errOn := c.measure(s, column{name: "nothing"}, baseLimit)
		if errOn != nil || errOff != nil && !a.unsolved {
			return a, b, cmp.Or(errOn, errOff)
		}
		a.time, b.time = min(a.time, without.time), min(b.time, with.time)
		without, with = a, b
	}
	return without, with, nil
}

func (c *config) measure(s solve, off column, limit time.Duration) (o outcome, err error) {
	o.time, err = suite.Shortest(span, func() (err error) {
		ctx, cancel := context.WithTimeout(layers.Without(context.Background(), off.layer), limit)
		defer cancel()
		o.iterations, err = s(ctx)
		return err
	})
	if c.verbose {
		log.Printf("without %-13s %9s %7d iterations, error: %v", off.name, suite.FormatTime(o.time), o.iterations, err)
	}
	if errors.Is(err, solver.ErrNotConverged) {
		o.time, o.unsolved = limit, true
	}
	return o, err
}

// meanTime returns the geometric mean, in nanoseconds.
func meanTime(outcomes []outcome) float64 {
	sum := 0.0
	for _, o := range outcomes {
		sum += math.Log(float64(o.time))
	}
	return math.Exp(sum / float64(len(outcomes)))
}

// compare returns a cell of the table.
func compare(without, base []outcome) string {
	ratio := suite.FormatRatio(meanTime(without) / meanTime(base))
	unsolved, changed := 0, false
	for k, o := range without {
		if o.unsolved {
			unsolved++
		}
		changed = changed || o.iterations != base[k].iterations
	}
	switch {
	case unsolved > 0 && len(base) > 1:
		return fmt.Sprintf("> %s, %d unsolved", ratio, unsolved)
	case unsolved > 0:
		return "> " + ratio
	case !changed:
		return "(" + ratio + ")"
	}
	return ratio
}
