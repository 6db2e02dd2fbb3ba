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

func expectConverged(t *testing.T, numbers ...int) {
	t.Helper()
	for _, r := range runAll(numbers, defaults) {
		if r.outcome != converged {
			t.Errorf("problem %d: %v %s", r.number, r.outcome, r.reason)
		}
	}
}

// Each of these drifts far along a ray unless the solver guards against it.
func TestDriftingProblemsConverge(t *testing.T) {
	expectConverged(t, 7000700, 7002223, 16001137)
}

// In each of these a drifting point would pass if it could vouch for its own size.
func TestADriftExplainsNothing(t *testing.T) {
	expectConverged(t, 13001660, 13002449, 13002456, 13005474, 24000030, 24000186, 24000244, 24001063)
}

// Its costs over its curvature would explain an x far larger than any that it has.
func TestDustIsMeasuredAgainstTheActualPoint(t *testing.T) {
	expectConverged(t, 16006312)
}

// Here a point passes on the Dantzig selector's working set, and not on the full problem.
func TestAWorkingSetIsSolvedAsFarAsTheFullProblemNeeds(t *testing.T) {
	expectConverged(t, 6000050, 6000135, 6000376, 6000609)
}

// The first point that passes hides the small columns of a Huber term.
func TestATangentsSolutionIsNotTakenForExact(t *testing.T) {
	expectConverged(t, 16004906, 16005222, 16006306)
}

// Its AᵀA is so ill conditioned that rounding admits a proof.
func TestTheDantzigSelectorIsNeverInfeasible(t *testing.T) {
	settings := defaults
	settings.MaxIterations = 500
	if r := runAll([]int{6002955}, settings)[0]; r.outcome == wrong {
		t.Error(r.reason)
	}
}

// Its M is matrix-free, and one tiny row makes the norm of a would-be proof huge.
func TestATinyRowLoosensNoProofOfInfeasibility(t *testing.T) {
	expectConverged(t, 13015136)
}
