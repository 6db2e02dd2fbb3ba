//go:build !mpi

package main

import "testing"

func TestMPIFlagSaysHowToBuild(t *testing.T) {
	workspace(t)
	mgvi(t, "blocks lp.json --mpi").expect(t, exitBadInput, "go build -tags mpi ./cmd/mgvi")
	solve(t, "blocks lp.json --mpi=false")
}
