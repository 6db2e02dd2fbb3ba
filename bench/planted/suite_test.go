package main

import (
	"strings"
	"testing"
)

func TestSolversPass(t *testing.T) {
	records := runAll(choose(500, func(family) bool { return true }), defaults)
	if err := shortfall(records); err != nil {
		var text strings.Builder
		report(&text, records, true)
		t.Errorf("%v; go run ./bench/planted -only N shows one\n%s", err, &text)
	}
}

// Each of these drifts far along a ray unless the solver guards against it.
func TestDriftingProblemsConverge(t *testing.T) {
	for _, r := range runAll([]int{7000700, 7002223, 16001137}, defaults) {
		if r.outcome != converged {
			t.Errorf("problem %d does not converge to its solution", r.number)
		}
	}
}

// Here a point passes on the Dantzig selector's working set, and not on the full problem.
func TestAWorkingSetIsSolvedAsFarAsTheFullProblemNeeds(t *testing.T) {
	for _, r := range runAll([]int{6000050, 6000135, 6000376, 6000609}, defaults) {
		if r.outcome != converged {
			t.Errorf("problem %d: %v %s", r.number, r.outcome, r.reason)
		}
	}
}
