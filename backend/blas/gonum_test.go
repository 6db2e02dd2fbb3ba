package blas

import (
	"testing"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/blas/testblas"
	lapack "gonum.org/v1/gonum/lapack/gonum"
	"gonum.org/v1/gonum/lapack/testlapack"
)

func TestGonumBLASSuites(t *testing.T) {
	var impl Implementation
	testblas.DasumTest(t, impl)
	testblas.DaxpyTest(t, impl)
	testblas.DcopyTest(t, impl)
	testblas.DdotTest(t, impl)
	testblas.Dnrm2Test(t, impl)
	testblas.DrotTest(t, impl)
	testblas.DrotgTest(t, impl, false)
	testblas.DrotmTest(t, impl)
	testblas.DrotmgTest(t, impl)
	testblas.DscalTest(t, impl)
	testblas.DswapTest(t, impl)
	testblas.IdamaxTest(t, impl)

	testblas.DgbmvTest(t, impl)
	testblas.DgemvTest(t, impl)
	testblas.DgerTest(t, impl)
	testblas.DsbmvTest(t, impl)
	testblas.DspmvTest(t, impl)
	testblas.Dspr2Test(t, impl)
	testblas.DsprTest(t, impl)
	testblas.DsymvTest(t, impl)
	testblas.Dsyr2Test(t, impl)
	testblas.DsyrTest(t, impl)
	testblas.DtbmvTest(t, impl)
	testblas.DtbsvTest(t, impl)
	testblas.DtpmvTest(t, impl)
	testblas.DtpsvTest(t, impl)
	testblas.DtrmvTest(t, impl)
	testblas.DtrsvTest(t, impl)
	testblas.DtxmvTest(t, impl)

	testblas.DsymmTest(t, impl)
	testblas.Dsyr2kTest(t, impl)
	testblas.DsyrkTest(t, impl)
	testblas.DtrmmTest(t, impl)
	testblas.DtrsmTest(t, impl)
	testblas.TestDgemm(t, impl)
}

// LAPACK passes larger matrices than the BLAS suites do, as interleaved views of
// one array with NaN in the parts that must not be read.
func TestGonumLAPACKSuites(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under emulation")
	}
	defer blas64.Use(blas64.Implementation())
	blas64.Use(Implementation{})
	var impl lapack.Implementation
	testlapack.DgetrfTest(t, impl)
	testlapack.DpotrfTest(t, impl)
	testlapack.DlabrdTest(t, impl)
}
