package main

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/mgvi/mgvi/kernels"
)

// Compare the contenders with benchstat -col /by, and the tiers with -col tier.
func BenchmarkKernels(b *testing.B) {
	fmt.Printf("tier: %s\nopenblas: %s\n", kernels.Tier(), startOpenBLAS())
	for _, s := range suites() {
		for _, c := range s.cases {
			b.Run(c.name(), func(b *testing.B) {
				for _, contender := range c.prepare().contenders {
					b.Run("by="+contender.name, func(b *testing.B) {
						for b.Loop() {
							contender.run()
						}
						b.ReportMetric(c.work*float64(b.N)/float64(b.Elapsed().Nanoseconds()), s.unit)
					})
				}
			})
		}
	}
}

// A ratio means something only if both sides do the same work.
func TestContendersAgree(t *testing.T) {
	for _, s := range suites() {
		checked := map[string]bool{} // at its first size, which is the smallest
		for _, c := range s.cases {
			if checked[c.kernel] {
				continue
			}
			checked[c.kernel] = true
			f := c.prepare()
			var first []float64
			for _, contender := range f.contenders {
				if contender.name == read {
					continue
				}
				for _, result := range f.results {
					clear(result)
				}
				contender.run()
				got := slices.Concat(f.results...)
				if first == nil {
					first = got
				}
				if floats.Norm(got, math.Inf(1)) == 0 || !floats.EqualApprox(got, first, 1e-10) {
					t.Errorf("%s: %s disagrees with %s", c.name(), contender.name, f.contenders[0].name)
				}
			}
		}
	}
}

func TestTableHasARowForEachMatch(t *testing.T) {
	var table strings.Builder
	vectorSuite().print(&table, regexp.MustCompile(`^(Dot|Update)/30$`), 0)
	row := `\| 30 \| [0-9.]+ .s \| [0-9.]+ \| [0-9.]+ \|\n`
	if !regexp.MustCompile(`× gonum \|\n[-:|]+\n\| Dot ` + row + `\| Update ` + row + `$`).MatchString(table.String()) {
		t.Errorf("the table is%s", &table)
	}
}
