// Package models holds benchmarks of whole solves that have no peer: how blocks
// use a second thread, how a sparse lasso grows, and where the time of an
// iteration goes.
//
//	go test ./bench/models -run '^$' -bench . -benchtime 3x
//
// Each benchmark's comment explains its metrics.
package models
