package main

import (
	"context"
	"errors"
	"io"
	"log"
	"math"
	"testing"
	"time"

	"github.com/mgvi/mgvi/bench/internal/suite"
)

// A fake option takes a fixed time for each digit of its tolerance, and is
// right from some tolerance down.
type fake struct {
	name     string
	perDigit time.Duration
	needs    float64
}

type fakes []fake

func (fs fakes) options() (options []option) {
	for _, f := range fs {
		options = append(options, option{f.name, 1e-4, 1e-12})
	}
	return options
}

func (fs fakes) solve(_ context.Context, c choice, _, limit time.Duration) ([]suite.Point, time.Duration, error) {
	for _, f := range fs {
		switch took := times(-math.Log10(c.Tolerance), f.perDigit); {
		case f.name != c.Option:
		case took > limit:
			return nil, limit, context.DeadlineExceeded
		case c.Tolerance <= f.needs:
			return at(2, -1, 0), took, nil
		default:
			return at(2.1, -1, 0), took, nil
		}
	}
	return nil, 0, errors.New("no such option")
}

func fakeContest(fs ...fake) contest {
	return contest{orthogonal(suite.Lasso, false, 4), fakes(fs), time.Minute, log.New(io.Discard, "", 0)}
}

func TestSearchFindsTheFastestAtItsLoosest(t *testing.T) {
	found, err := fakeContest(
		fake{"slow", 30, 1e-5}, fake{"endless", time.Hour, 1}, fake{"wrong", 1, 0},
		fake{"close", 11, 3e-9}, fake{"best", 10, 3e-9},
	).search(t.Context())
	if err != nil || len(found) != 2 || found[0].Option != "best" || found[1].Option != "close" {
		t.Fatalf("found %v, %v; want best and then close", found, err)
	}
	if tolerance := found[0].Tolerance; tolerance > 3e-9 || tolerance < 1.5e-9 {
		t.Errorf("the tolerance is %g, want within a factor 2 below 3e-9", tolerance)
	}
}

func TestNoTimeWithoutAnAcceptedAnswer(t *testing.T) {
	wrong := fakeContest(fake{"wrong", 1, 0})
	if _, err := wrong.search(t.Context()); !errors.Is(err, errInaccurate) {
		t.Errorf("search gave %v", err)
	}
	if _, err := wrong.measure(t.Context(), []choice{{Option: "wrong", Tolerance: 1e-9}}); !errors.Is(err, errInaccurate) {
		t.Errorf("measure gave %v", err)
	}
	if _, err := fakeContest(fake{"endless", time.Hour, 1}).search(t.Context()); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("search gave %v", err)
	}
}
