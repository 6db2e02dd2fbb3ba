// Package openblas binds the few OpenBLAS calls that the benchmarks compare
// against. It is empty without the build tag openblas, which needs cgo and
// Debian's libopenblas-dev.
package openblas
