// Peers times this library beside scikit-learn, glmnet, celer, skglm, adelie, spgl1
// and HiGHS, and prints Markdown tables.
//
//	go run ./bench/peers -python VENV/bin/python [-cases REGEXP] [-solvers REGEXP] [-record FILE] [-v]
//
// It needs Debian's r-cran-glmnet; a virtual environment with scikit-learn, celer, skglm,
// adelie and spgl1 from PyPI, and this library's package, installed from the clone or on
// PYTHONPATH; and for the real data sets MGVI_DATA. Package suite defines the cases. The
// search for the peers' best options takes a minute or two a case.
//
// # Accuracy
//
// One checker, which shares no arithmetic with the library, judges every answer
// that is timed. Each of these must be at most 1e-8:
//
//   - a regression, each of many targets, and every point of a path: the excess of
//     the objective over a dual bound on the least, relative to the objective;
//   - cross-validation: the same for the fit at the λ that it chooses, and at every λ
//     the square of the relative miss of the mean error;
//   - basis pursuit: the distance to the known solution, over its norm;
//   - Dantzig selector: the violation of the constraints over δ, and the
//     duality gap over ‖x‖₁.
//
// A peer only has to reach that objective. This library also proves it, by a gap that
// takes about twice as many digits of x.
//
// # Options
//
// Each peer is tried in all of the ways below, and its fastest counts. A
// tolerance starts at the peer's default, is tightened in strides until the
// checker accepts, and is then loosened again by bisection. None of this search
// is timed.
//
//   - scikit-learn: lasso_path without input checks, in cyclic or random order,
//     directly or after a rough path; and lars_path; each without and, unless A
//     is sparse or very wide, with a Gram matrix. Forming that is timed, as is
//     centring.
//   - glmnet: the function glmnet without standardisation, of type naive or
//     covariance, directly or along a path of 2 to 50 steps, with pmax as small
//     as works.
//   - celer and skglm: their path functions or solvers without input checks, by
//     coordinate descent and, where they have it, by proximal Newton. skglm is
//     compiled off the clock.
//   - adelie: grpnet, directly or along a path of 5 or 20 steps.
//   - scikit-learn on classes: liblinear, or saga where that cannot serve.
//   - HiGHS: linprog's dual simplex and interior point, with and without
//     presolve, on two statements of the linear program. Stating it is not timed.
//   - spgl1: with a line search over 3 or 10 values, with and without its
//     minimisation on the support.
//   - many targets: scikit-learn's Lasso without input checks, in either order,
//     with and without precompute.
//   - cross-validation, on one grid and the same five folds: scikit-learn's LassoCV
//     in those four ways, the steps of celer's, cv.glmnet of either type, and adelie's
//     cv_grpnet followed by grpnet along every tenth λ to the best.
//
// This library is called from Python, with its default settings unless the checker
// wants a tighter tolerance: through mgvi.lasso and its like where there is no
// intercept, and else through the estimator or the path function. Its time includes all
// validation, scaling and packing. The time from Go is shown beside it, in no ratio.
//
// # Timing
//
// Every solver has one thread, which here includes Go's garbage collector, and
// OpenBLAS chooses its own kernels. The peers get A by columns, which they
// prefer. This library is shown in both orders, and ratios take the faster.
// "Reads" is that time over the time of one sweep over as many bytes as A has, by a
// dense product, which takes within a tenth of the time that only loading them does.
// A time is the shortest of solves repeated from scratch for 0.5 to 3 seconds,
// by a clock in the solver's own process, with the data in memory. A peer is
// charged its CPU time where that is less, for R without garbage collection, so
// that other load on the machine does not mislead the search.
//
// With -record, results gather in a file and the tables show all of it, so the
// suite can be run a case at a time. Options found in the file are checked and
// timed again without a search.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"os"
	"os/signal"
	"regexp"
	"runtime"
	"slices"
	"time"

	"github.com/mgvi/mgvi/bench/internal/suite"
	"github.com/mgvi/mgvi/linop"
)

// The solvers.
const (
	byColumns = "mgvi, Python, columns"
	byRows    = "mgvi, Python, rows"
	goColumns = "mgvi, columns"
	goRows    = "mgvi, rows"
	spgl1     = "spgl1"
	sklearn   = "scikit-learn"
	glmnet    = "glmnet"
	highs     = "HiGHS"
	skglm     = "skglm"
	celer     = "celer"
	adelie    = "adelie"
)

var orders, goOrders = []string{byColumns, byRows}, []string{goColumns, goRows}

func peersOf(kind suite.Kind) []string {
	switch kind {
	case suite.Lasso, suite.Path, suite.Logistic, suite.MultiTask:
		return []string{glmnet, skglm, celer, adelie, sklearn}
	case suite.Poisson:
		return []string{glmnet, skglm, adelie}
	case suite.Multinomial:
		return []string{glmnet, sklearn}
	case suite.Group:
		return []string{skglm, celer, adelie}
	case suite.Targets:
		return []string{sklearn}
	case suite.Validation:
		return []string{glmnet, celer, adelie, sklearn}
	case suite.Pursuit:
		return []string{highs, spgl1}
	}
	return []string{highs}
}

// offers reports whether a solver takes the problem as it is.
func offers(name string, p *suite.Problem) bool {
	if p.Kind == suite.MultiTask && p.A.Sparse() {
		return name != celer && name != sklearn
	}
	return name != celer || !p.Intercept || p.Kind != suite.Logistic
}

type config struct {
	cases, solvers  regexp.Regexp
	record          string
	limit           time.Duration
	python, rscript string
	verbose         bool
}

func main() {
	var c config
	all := regexp.MustCompile("")
	flag.TextVar(&c.cases, "cases", all, "run the cases whose names match this `regexp`")
	flag.TextVar(&c.solvers, "solvers", all, "run the solvers that match this `regexp`: mgvi (or Python, for it from there alone), scikit-learn, glmnet, HiGHS, spgl1, skglm, celer, adelie")
	flag.StringVar(&c.record, "record", "", "gather results in this `file`, and reuse the options found there")
	flag.DurationVar(&c.limit, "limit", 20*time.Second, "give up a solve after this long")
	flag.StringVar(&c.python, "python", "/usr/bin/python3", "the Python `command`")
	flag.StringVar(&c.rscript, "rscript", "Rscript", "the R `command`")
	flag.BoolVar(&c.verbose, "v", false, "log every trial")
	list := flag.Bool("list", false, "list the cases")
	flag.Parse()
	log.SetFlags(0)
	if flag.NArg() > 0 {
		log.Fatalf("unexpected argument %q; select cases with -cases", flag.Arg(0))
	}
	if *list {
		for _, k := range suite.Cases() {
			fmt.Printf("%-20s %s\n", k.Name, k.About)
		}
		return
	}
	runtime.GOMAXPROCS(1)
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	if err := c.run(ctx, os.Stdout); err != nil {
		log.Fatal(err)
	}
}

// run prints the tables. A solver that fails is shown there, and is an error.
func (c *config) run(ctx context.Context, w io.Writer) error {
	results, err := readRecord(c.record)
	if err != nil {
		return err
	}
	var failures []error
	for _, k := range suite.Cases() {
		if !c.cases.MatchString(k.Name) {
			continue
		}
		p, err := k.Load()
		if errors.Is(err, suite.ErrNoData) {
			log.Printf("%s: skipped: %v", k.Name, err)
			continue
		} else if err != nil {
			return err
		}
		r := results[k.Name]
		if r.Entries == nil {
			r.Entries = map[string]entry{}
		}
		for _, name := range slices.Concat(goOrders, orders, peersOf(k.Kind)) {
			if !c.solvers.MatchString(name) || !offers(name, p) {
				continue
			}
			e, err := c.enter(ctx, p, name, r.Entries[name].Choices)
			if ctx.Err() != nil {
				return ctx.Err()
			}
			if err != nil {
				e.Failure = err.Error()
				failures = append(failures, fmt.Errorf("%s: %s: %w", k.Name, name, err))
			}
			log.Printf("%s: %s: %v", k.Name, name, e)
			if name == byColumns {
				r.Read = readTime(p.A)
			}
			r.Entries[name], results[k.Name] = e, r
			if err := results.write(c.record); err != nil {
				return err
			}
		}
	}
	if len(results) == 0 {
		return errors.New("nothing was run; -list shows the cases")
	}
	results.print(w)
	return errors.Join(failures...)
}

// enter times the named solver on p, with the known choices if it is a peer and
// there are any.
func (c *config) enter(ctx context.Context, p *suite.Problem, name string, known []choice) (entry, error) {
	runtime.GC() // of the last solver's garbage
	switch name {
	case goColumns:
		return c.compete(ctx, p, name, ours{p, p.A.In(linop.ColMajor)}, nil)
	case goRows:
		return c.compete(ctx, p, name, ours{p, p.A.In(linop.RowMajor)}, nil)
	case byColumns, byRows:
		known = nil
	}
	dir, err := os.MkdirTemp("", "peers")
	if err != nil {
		return entry{}, err
	}
	defer os.RemoveAll(dir)
	if err := writeProblem(dir, p); err != nil {
		return entry{}, err
	}
	peer := &process{problem: p, dir: dir, command: c.command(name, p.Kind)}
	defer peer.stop()
	if err := peer.start(); err != nil {
		return entry{}, err
	}
	return c.compete(ctx, p, peer.version, peer, known)
}

// command returns the one that runs a solver's script.
func (c *config) command(name string, kind suite.Kind) []string {
	switch {
	case name == glmnet:
		return []string{c.rscript, "--vanilla", "peer.R"}
	case name == byColumns:
		return []string{c.python, "ours.py", "columns"}
	case name == byRows:
		return []string{c.python, "ours.py", "rows"}
	case kind == suite.Targets || kind == suite.Validation:
		return []string{c.python, "shared.py", name}
	case name == highs || name == spgl1 || name == sklearn && !slices.Contains(suite.Families, kind):
		return []string{c.python, "peer.py", name}
	}
	return []string{c.python, "family.py", name}
}

func (c *config) compete(ctx context.Context, p *suite.Problem, version string, s contender, choices []choice) (e entry, err error) {
	t := contest{problem: p, solver: s, limit: c.limit, log: log.New(io.Discard, "  ", 0)}
	if c.verbose {
		t.log.SetOutput(os.Stderr)
	}
	if len(choices) == 0 {
		choices, err = t.search(ctx)
	} else { // a peer's first solve may spend longer on imports than all the timed ones
		_, err = t.try(ctx, choices[0], 0, t.limit)
	}
	if err == nil {
		choices, err = t.measure(ctx, choices)
	}
	if errors.Is(err, context.DeadlineExceeded) {
		return entry{Version: version, Over: c.limit}, nil
	}
	return entry{Version: version, Choices: choices}, err
}
