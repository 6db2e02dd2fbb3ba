//go:build !mpi || !cgo

package cluster

import (
	"errors"
	"strings"
	"testing"
)

func TestRunSaysHowToBuild(t *testing.T) {
	if err := Run(nil); !errors.Is(err, errors.ErrUnsupported) || !strings.Contains(err.Error(), "-tags mpi") {
		t.Errorf("the error is %v", err)
	}
}
