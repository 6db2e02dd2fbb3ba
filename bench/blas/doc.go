// Package blas times unchanged gonum code on gonum's BLAS and on mgvi's.
package blas
