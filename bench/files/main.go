// Files measures the speed and peak memory of the file readers, beside those
// of encoding/csv with strconv and of npyio. Every read has a process of its
// own, with one thread, and must give the same matrix as its peer.
//
// Usage:
//
//	go run ./bench/files [-values n] [-runs n] [-only text]
package main

import (
	"encoding/json"
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"text/tabwriter"
)

func main() {
	log.SetFlags(0)
	values := flag.Int("values", 5_000_000, "entries of each matrix")
	runs := flag.Int("runs", 3, "reads of each file, of which the median counts")
	only := flag.String("only", "", "keep to the cases whose name has this text")
	reader := flag.String("read", "", "measure one read of the file given, with this reader")
	flag.Parse()

	var err error
	if *reader != "" {
		err = measure(*reader, flag.Arg(0))
	} else {
		err = compare(*values, max(*runs, 1), *only)
	}
	if err != nil {
		log.Fatal(err)
	}
}

func compare(values, runs int, only string) error {
	dir, err := os.MkdirTemp("", "mgvi-files")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)

	table := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
	defer table.Flush()
	fmt.Fprintln(table, "file\tshape\tMB\tMB/s\tpeak/matrix\tpeer\tMB/s\tpeak/matrix\tspeed-up")
	for _, s := range samples() {
		if !strings.Contains(s.name, only) {
			continue
		}
		path, rows := filepath.Join(dir, "sample"), max(values/s.cols, 1)
		size, err := s.save(path, rows)
		if err != nil {
			return err
		}
		ours, peer, err := race(path, s.peer, runs)
		if err != nil {
			return fmt.Errorf("%s: %w", s.name, err)
		}
		mb, matrix := float64(size)/1e6, float64(rows*s.cols*s.valueBytes)
		fmt.Fprintf(table, "%s\t%d × %d\t%.0f\t%.0f\t%.2f\t%s\t%.0f\t%.2f\t%.1f\n", s.name, rows, s.cols, mb,
			mb/ours.Seconds, ours.PeakBytes/matrix, s.peer, mb/peer.Seconds, peer.PeakBytes/matrix, peer.Seconds/ours.Seconds)
	}
	return nil
}

// race lets the two readers take turns, and returns for each its median time
// and its highest peak.
func race(path, peerName string, runs int) (ours, peer result, err error) {
	var all [2][]result
	for range runs {
		for i, reader := range []string{"mgvi", peerName} {
			r, err := inChild(reader, path)
			if err != nil {
				return ours, peer, err
			}
			all[i] = append(all[i], r)
		}
	}
	if ours, peer = summary(all[0]), summary(all[1]); ours.Checksum != peer.Checksum {
		err = fmt.Errorf("the checksum is %v, but that of %s is %v", ours.Checksum, peerName, peer.Checksum)
	}
	return ours, peer, err
}

func summary(results []result) result {
	var seconds, peaks []float64
	for _, r := range results {
		seconds, peaks = append(seconds, r.Seconds), append(peaks, r.PeakBytes)
	}
	slices.Sort(seconds)
	return result{seconds[len(seconds)/2], slices.Max(peaks), results[0].Checksum}
}

func inChild(reader, path string) (r result, err error) {
	self, err := os.Executable()
	if err != nil {
		return r, err
	}
	child := exec.Command(self, "-read", reader, path)
	child.Env, child.Stderr = append(os.Environ(), "GOMAXPROCS=1"), os.Stderr
	out, err := child.Output()
	if err != nil {
		return r, err
	}
	return r, json.Unmarshal(out, &r)
}
