// Package cluster spreads a solve over the ranks of an MPI job.
//
// It needs cgo, an MPI 3 library and the build tag mpi:
//
//	go build -tags mpi ./program
//	mpirun -n 4 ./program
//
// Debian's libopenmpi-dev is found as it is; for any other MPI, set CC=mpicc.
// Without the tag the package still builds, and [Run] returns an error.
//
// A program does its work inside [Run], and puts the cluster that it is given
// in its solver.Settings. Package model says which share of a problem each
// rank passes. All ranks must pass the same settings, Threads included.
package cluster
