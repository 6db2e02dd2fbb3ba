//go:build !mpi || !cgo

package cluster

import (
	"errors"
	"fmt"

	"github.com/mgvi/mgvi/solver"
)

func run(func(solver.Cluster) error) error {
	return fmt.Errorf("cluster: %w: build with cgo and -tags mpi", errors.ErrUnsupported)
}
