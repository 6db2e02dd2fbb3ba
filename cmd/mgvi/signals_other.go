//go:build !unix

package main

import (
	"os"
	"syscall"
)

// stopSignals end a solve at its best point.
var stopSignals = []os.Signal{os.Interrupt, syscall.SIGTERM}
