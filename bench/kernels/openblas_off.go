//go:build !openblas

package main

func startOpenBLAS() string { return "absent (build with -tags openblas)" }

func libraries() []library { return []library{gonumLibrary()} }
