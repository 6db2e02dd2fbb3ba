// Package kernels holds the fused vector and matrix loops that the solvers
// spend their time in.
//
// Each kernel comes in three tiers, of which [Tier] names the one in use.
// These rules hold on all of them:
//
//   - Arithmetic is float64, whatever the storage.
//   - Mismatched lengths panic before anything is written.
//   - A vector kernel's destination may be the very same slice as an input.
//     Any other overlap between a destination and an argument, and any overlap
//     at all in a matrix kernel, gives unspecified values.
//   - A NaN in an input gives NaN in every result that depends on it.
//   - The same input and tier give the same bits, wherever the slices lie.
//   - A float32 matrix gives the same bits as its float64 copy.
//   - Nothing is allocated, and long work never holds up the garbage collector.
package kernels

//go:generate go run -C ../gen .
