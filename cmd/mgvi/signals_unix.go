//go:build unix

package main

import (
	"os"
	"syscall"
)

// stopSignals end a solve at its best point. SIGUSR1 is there for mpirun, which
// passes it on, whereas it follows the others with SIGKILL.
var stopSignals = []os.Signal{os.Interrupt, syscall.SIGTERM, syscall.SIGUSR1}
