package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log"
	"math"
	"slices"
	"time"

	"github.com/mgvi/mgvi/bench/internal/suite"
)

// A contender is a solver that has been given a problem.
type contender interface {
	// options lists the ways to solve it, the most promising first.
	options() []option
	// solve solves it from scratch again and again until span has passed, and
	// returns an answer and the shortest time. If that takes limit longer, the
	// error is context.DeadlineExceeded.
	solve(ctx context.Context, c choice, span, limit time.Duration) ([]suite.Point, time.Duration, error)
}

// An option is one way to call a solver, with the range of its tolerance.
type option struct {
	name              string
	loosest, tightest float64
}

// exact is the tolerance of an option that has none.
const exact = 1

// A choice is an option at one tolerance, and the time that it took.
type choice struct {
	Option    string
	Tolerance float64
	Time      time.Duration
}

const (
	strides    = 4   // tolerances tried on the way from the loosest to the tightest
	bisections = 3   // and then within the last stride
	margin     = 1.5 // a choice within this factor of the best may have lost by noise
	finalists  = 3

	glance       = 20 * time.Millisecond // the span of a trial
	shortestSpan = 500 * time.Millisecond
	longestSpan  = 3 * time.Second
)

var errOutpaced = errors.New("slower than another option")

// A contest finds and times one solver's best way to an accepted answer.
type contest struct {
	problem *suite.Problem
	solver  contender
	limit   time.Duration // on one solve
	log     *log.Logger
}

// try runs a choice and checks its answer. The time is set even if the answer
// is rejected.
func (t contest) try(ctx context.Context, c choice, span, limit time.Duration) (choice, error) {
	answer, took, err := t.solver.solve(ctx, c, span, limit)
	if err == nil {
		err = check(t.problem, answer)
	}
	c.Time = took
	t.log.Printf("%-28s %.1e %10s  %v", c.Option, c.Tolerance, suite.FormatTime(took), cmp.Or[any](err, "accepted"))
	return c, err
}

// trial is a short try. A choice that loses narrowly gets a second chance, since
// a first run also pays for cold caches and fresh memory.
func (t contest) trial(ctx context.Context, c choice, best time.Duration) (choice, error) {
	limit := min(t.limit, 4*best+2*time.Second)
	c, err := t.try(ctx, c, glance, limit)
	if answered := err == nil || errors.Is(err, errInaccurate); answered && c.Time > times(margin, best) && c.Time < 5*best {
		again, _ := t.try(ctx, c, glance, limit)
		if again.Time > 0 {
			c.Time = min(c.Time, again.Time)
		}
	}
	return c, err
}

// search returns the fastest few options, each at the loosest tolerance that
// the checker accepts. If there are none, the error joins the reasons.
func (t contest) search(ctx context.Context) ([]choice, error) {
	var found []choice
	var failures []error
	best := t.limit
	for _, o := range t.solver.options() {
		c, err := t.tighten(ctx, o, best)
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		if err != nil {
			failures = append(failures, fmt.Errorf("%s: %w", o.name, err))
			continue
		}
		found, best = append(found, c), min(best, c.Time)
	}
	if found == nil {
		return nil, errors.Join(failures...)
	}
	found = slices.DeleteFunc(found, func(c choice) bool { return c.Time > times(margin, best) })
	slices.SortFunc(found, byTime)
	return found[:min(len(found), finalists)], nil
}

// tighten finds the option's loosest accepted tolerance. It gives up once the
// option cannot beat the best time so far: a tighter tolerance is no faster.
func (t contest) tighten(ctx context.Context, o option, best time.Duration) (choice, error) {
	var accepted choice
	var err error
	rejected := 0.0
	for k := 0; ; k++ {
		tolerance := o.loosest * math.Pow(o.tightest/o.loosest, float64(k)/strides)
		accepted, err = t.trial(ctx, choice{Option: o.name, Tolerance: tolerance}, best)
		if err == nil {
			break
		}
		if !errors.Is(err, errInaccurate) || k == strides || o.loosest == o.tightest {
			return choice{}, err
		}
		if accepted.Time > times(margin, best) {
			return choice{}, errOutpaced
		}
		rejected = tolerance
	}
	for k := 0; k < bisections && rejected > 0; k++ {
		between := choice{Option: o.name, Tolerance: math.Sqrt(rejected * accepted.Tolerance)}
		c, err := t.trial(ctx, between, best)
		switch {
		case err == nil:
			accepted.Tolerance, accepted.Time = c.Tolerance, min(c.Time, accepted.Time)
		case c.Time > times(margin, best):
			return accepted, nil
		default:
			rejected = c.Tolerance
		}
	}
	return accepted, nil
}

// measure times each choice in earnest, checks its answer once more, and
// returns them with the fastest first.
func (t contest) measure(ctx context.Context, choices []choice) ([]choice, error) {
	timed := make([]choice, len(choices))
	for k, c := range choices {
		var err error
		span := min(max(3*c.Time, shortestSpan), longestSpan)
		if timed[k], err = t.try(ctx, c, span, t.limit); err != nil {
			return nil, fmt.Errorf("%s: %w", c.Option, err)
		}
	}
	slices.SortFunc(timed, byTime)
	return timed, nil
}

func byTime(a, b choice) int { return cmp.Compare(a.Time, b.Time) }

func times(factor float64, d time.Duration) time.Duration { return time.Duration(factor * float64(d)) }
