package main

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/mgvi/mgvi/bench/internal/suite"
)

// print writes the record as Markdown.
func (r record) print(w io.Writer) {
	r.printTimes(w, suite.Lasso)
	r.printMeans(w, suite.Lasso)
	r.printTimes(w, suite.Path)
	r.printTimes(w, suite.Pursuit, suite.Dantzig)
	r.printTimes(w, suite.Targets)
	r.printTimes(w, suite.Validation)
	for _, kind := range suite.Families {
		r.printTimes(w, kind)
		r.printMeans(w, kind)
	}
	r.printOptions(w)
}

// cases lists the recorded cases of the given kinds, in the suite's order.
func (r record) cases(kinds ...suite.Kind) []suite.Case {
	return slices.DeleteFunc(suite.Cases(), func(c suite.Case) bool {
		return len(r[c.Name].Entries) == 0 || !slices.Contains(kinds, c.Kind)
	})
}

// fastest returns the best of the named solvers' entries.
func (r result) fastest(names ...string) (best entry) {
	for _, name := range names {
		if e := r.Entries[name]; e.time() > 0 && (best.time() == 0 || e.time() < best.time()) {
			best = e
		}
	}
	return best
}

// speedup returns the peer's time over ours, or NaN if either is missing. It is
// a lower bound if the peer ran out of time.
func speedup(peer, ours entry) float64 {
	if peer.time() == 0 || len(ours.Choices) == 0 {
		return math.NaN()
	}
	return float64(peer.time()) / float64(ours.time())
}

// bound marks a figure that comes from the time limit.
func (e entry) bound() string {
	if e.Over > 0 {
		return "> "
	}
	return ""
}

func (e entry) String() string {
	switch {
	case e.time() > 0:
		return e.bound() + suite.FormatTime(e.time())
	case e.Failure != "":
		return "failed"
	}
	return "–"
}

// reads returns our time in sweeps over A.
func (r result) reads() string {
	ours := r.fastest(orders...)
	if len(ours.Choices) == 0 || r.Read == 0 {
		return "–"
	}
	return suite.FormatRatio(float64(ours.time()) / float64(r.Read))
}

// rivalsAmong returns the sets of peers whose fastest has a ratio. Many peers share
// one, beside that of celer.
func rivalsAmong(peers []string) [][]string {
	switch {
	case len(peers) <= 2:
		return slices.Collect(slices.Chunk(peers, 1))
	case slices.Contains(peers, celer):
		return [][]string{peers, {celer}}
	}
	return [][]string{peers}
}

func title(rivals []string) string {
	if len(rivals) > 1 {
		return "fastest"
	}
	return rivals[0]
}

func (r record) printTimes(w io.Writer, kinds ...suite.Kind) {
	cases := r.cases(kinds...)
	if len(cases) == 0 {
		return
	}
	peers := peersOf(kinds[0])
	header := slices.Concat([]string{"case", "problem", "mgvi, columns", "mgvi, rows", "reads", "from Go"}, peers)
	rivals := rivalsAmong(peers)
	for _, names := range rivals {
		header = append(header, title(names)+" ÷ mgvi")
	}
	suite.PrintHeader(w, 2, header...)
	for _, c := range cases {
		result := r[c.Name]
		row := []string{
			c.Name, c.About, result.Entries[byColumns].String(), result.Entries[byRows].String(),
			result.reads(), result.fastest(goOrders...).String(),
		}
		for _, name := range peers {
			row = append(row, result.Entries[name].String())
		}
		for _, names := range rivals {
			peer, cell := result.fastest(names...), "–"
			if ratio := speedup(peer, result.fastest(orders...)); !math.IsNaN(ratio) {
				cell = peer.bound() + suite.FormatRatio(ratio)
			}
			row = append(row, cell)
		}
		suite.PrintRow(w, row...)
	}
	fmt.Fprintln(w)
}

// printMeans sums up the cases of a kind against the fastest peer of each, and against celer. A case
// that lacks a time leaves no mean, so that a failure cannot improve it.
func (r record) printMeans(w io.Writer, kind suite.Kind) {
	cases := r.cases(kind)
	if len(cases) < 2 {
		return
	}
	suite.PrintHeader(w, 1, fmt.Sprintf("%d cases", len(cases)), "geometric mean", "least")
	row := func(label string, peers []string, names ...string) {
		ratios := make([]float64, len(cases))
		for k, c := range cases {
			ratios[k] = speedup(r[c.Name].fastest(peers...), r[c.Name].fastest(names...))
		}
		least := slices.Min(ratios)
		if math.IsNaN(least) {
			suite.PrintRow(w, label, "–", "–")
			return
		}
		suite.PrintRow(w, label, suite.FormatRatio(stat.GeometricMean(ratios, nil)),
			fmt.Sprintf("%s (%s)", suite.FormatRatio(least), cases[slices.Index(ratios, least)].Name))
	}
	peers := peersOf(kind)
	row("fastest ÷ mgvi", peers, orders...)
	row("fastest ÷ mgvi, columns", peers, byColumns)
	row("fastest ÷ mgvi, rows", peers, byRows)
	if slices.Contains(peers, celer) {
		row("celer ÷ mgvi", []string{celer}, orders...)
	}
	fmt.Fprintln(w)
}

func (r record) printOptions(w io.Writer) {
	suite.PrintHeader(w, 4, "case", "solver", "best option", "tolerance")
	for _, c := range suite.Cases() {
		for _, name := range slices.Concat(orders, peersOf(c.Kind)) {
			e := r[c.Name].Entries[name]
			if e.Failure != "" {
				suite.PrintRow(w, c.Name, name, "failed: "+strings.ReplaceAll(e.Failure, "\n", "; "), "")
			}
			if len(e.Choices) == 0 {
				continue
			}
			best := e.Choices[0]
			if slices.Contains(orders, name) && best.Tolerance == accuracy {
				continue // the defaults
			}
			tolerance := fmt.Sprintf("%.1e", best.Tolerance)
			if best.Tolerance == exact {
				tolerance = "none"
			}
			suite.PrintRow(w, c.Name, e.Version, strings.ReplaceAll(best.Option, ",", ", "), tolerance)
		}
	}
}
