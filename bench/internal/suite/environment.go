package suite

import (
	"os"
	"slices"
	"strings"
)

// PeerEnvironment gives a peer one thread, and lets OpenBLAS choose its kernels. It
// has malloc keep freed memory, as Go does, so that a repeated solve does not
// pay for fresh pages.
func PeerEnvironment() []string {
	env := slices.DeleteFunc(os.Environ(), func(v string) bool { return strings.HasPrefix(v, "OPENBLAS_") })
	return append(env, "OPENBLAS_NUM_THREADS=1", "OMP_NUM_THREADS=1", "MKL_NUM_THREADS=1", "GOMAXPROCS=1",
		"MALLOC_MMAP_MAX_=0", "MALLOC_TRIM_THRESHOLD_=4000000000")
}
