// Package threads benchmarks linop's plans: what a second thread gains, what it
// costs on small or crowded work, and how long the garbage collector waits for a
// product. The build tag openblas adds OpenBLAS as a peer.
package threads
