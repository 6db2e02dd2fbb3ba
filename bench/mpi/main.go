//go:build mpi && cgo && linux

// Mpi times single-threaded solves of a 2 GB problem without MPI, on one rank
// and on two, and reports each rank's peak memory and what it sends:
//
//	go run -tags mpi ./bench/mpi
//
// The data goes in a temporary folder, which is removed afterwards.
package main

import (
	"context"
	"encoding/json"
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"os/signal"
	"regexp"
	"slices"
	"text/tabwriter"

	"github.com/mgvi/mgvi/internal/mpirun"
)

var (
	rows    = flag.Int("rows", 5_000, "rows of A")
	cols    = flag.Int("cols", 50_000, "columns of A")
	repeats = flag.Int("repeats", 3, "solves in each job, of which the median counts")
	only    = flag.String("run", "", "only the cases that match this regular expression")

	worker = flag.String("worker", "", "be one process of a job, on the data in this folder")
	alone  = flag.Bool("alone", false, "as a worker, do without MPI")
)

func main() {
	log.SetFlags(0)
	flag.Parse()
	filter, err := regexp.Compile(*only)
	if err != nil {
		log.Fatal(err)
	}
	chosen := slices.DeleteFunc(cases(), func(c benchCase) bool { return !filter.MatchString(c.name) })
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	if *worker != "" {
		err = work(ctx, *worker, chosen)
	} else {
		err = compare(ctx, chosen)
	}
	if err != nil {
		log.Fatal(err)
	}
}

func compare(ctx context.Context, chosen []benchCase) error {
	folder, err := os.MkdirTemp("", "mgvi-mpi-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(folder)
	if err := generate(folder, *rows, *cols); err != nil {
		return err
	}
	self, err := os.Executable()
	if err != nil {
		return err
	}
	args := append([]string{"-worker", folder}, os.Args[1:]...)
	var jobs [3]report // by the number of ranks
	for ranks := range jobs {
		cmd := exec.CommandContext(ctx, self, append(args, "-alone")...)
		if ranks > 0 {
			cmd = mpirun.Command(ctx, ranks, append([]string{self}, args...)...)
		}
		cmd.Stderr = os.Stderr
		out, err := cmd.Output()
		if err == nil {
			err = json.Unmarshal(out, &jobs[ranks])
		}
		if err != nil {
			return fmt.Errorf("the job of %d ranks: %w", ranks, err)
		}
	}
	return show(chosen, jobs[0], jobs[1], jobs[2])
}

func show(chosen []benchCase, none, one, two report) error {
	fmt.Printf("A is %d × %d, %.2f GB\n\n", *rows, *cols, 8e-9*float64(*rows)*float64(*cols))
	t := tabwriter.NewWriter(os.Stdout, 0, 0, 3, ' ', tabwriter.AlignRight)
	fmt.Fprintln(t, "\tno MPI\t1 rank\t2 ranks\t1 over 2\t")
	line := func(name string, none, one, two float64) {
		fmt.Fprintf(t, "%s\t%.3f\t%.3f\t%.3f\t%.2f\t\n", name, none, one, two, one/two)
	}
	line("peak GB of a rank", none.PeakBytes/1e9, one.PeakBytes/1e9, two.PeakBytes/1e9)
	line("reading, s", none.ReadSeconds, one.ReadSeconds, two.ReadSeconds)
	for i, c := range chosen {
		line(c.name+", s", none.Solves[i].Seconds, one.Solves[i].Seconds, two.Solves[i].Seconds)
	}
	fmt.Fprintln(t, "\non 2 ranks\titerations\treductions\tbytes\treductions/iteration\tbytes/iteration\t")
	for i, c := range chosen {
		s := two.Solves[i]
		n := float64(max(s.Iterations, 1))
		fmt.Fprintf(t, "%s\t%d\t%d\t%d\t%.1f\t%.0f\t\n", c.name, s.Iterations, s.All.Reductions, s.All.Bytes, float64(s.Loop.Reductions)/n, float64(s.Loop.Bytes)/n)
	}
	if err := t.Flush(); err != nil {
		return err
	}
	for i, c := range chosen {
		if got, want := two.Solves[i].Objective, none.Solves[i].Objective; !(max(got-want, want-got) <= 1e-6*want) {
			return fmt.Errorf("%s: the objective is %v on two ranks, and %v without MPI", c.name, got, want)
		}
	}
	return nil
}
