//go:build cgo

// The public functions are C, so that the host's state is put aside before any
// Go code runs, and a forked child, which has no runtime, is turned away.

#include <stdio.h>

#include "_cgo_export.h"
#include "host.h"

#ifdef _WIN32
#define PUBLIC __declspec(dllexport)
#else
#define PUBLIC
#endif

static int refuse_child(mgvi_result *result) {
    if (result && result->struct_size >= offsetof(mgvi_result, x))
        snprintf(result->message, sizeof result->message,
                 "libmgvi was loaded before this process forked, and its threads do not survive fork; "
                 "load it after the fork, or start the process with exec");
    if (result && result->struct_size >= offsetof(mgvi_result, iterations))
        result->status = MGVI_STATUS_UNSOLVED;
    return MGVI_ERROR_FORKED;
}

PUBLIC int mgvi_abi_version(void) { return MGVI_ABI_VERSION; }

PUBLIC const char *mgvi_status_name(int64_t status) {
    static const char *const names[] = {"unsolved", "converged",  "iteration-limit", "time-limit",
                                        "canceled", "infeasible", "stalled",         "diverged"};
    return (uint64_t)status < sizeof names / sizeof *names ? names[status] : "unknown";
}

PUBLIC const char *mgvi_kernel(void) {
    if (host_forked()) return "unknown";
    visit v;
    host_enter(&v);
    const char *name = mgviKernel();
    host_leave(&v);
    return name;
}

// The casts only drop const, which cgo cannot express.
#define SERVE(go, type, ...)                                                \
    if (host_forked()) return refuse_child(result);                         \
    visit v;                                                                \
    host_enter(&v);                                                         \
    int code = go((type *)problem, (mgvi_settings *)settings, __VA_ARGS__); \
    host_leave(&v);                                                         \
    return code

#define ENTRY(name, type, go)                                                                  \
    PUBLIC int name(const type *problem, const mgvi_settings *settings, mgvi_result *result) { \
        SERVE(go, type, result);                                                               \
    }

ENTRY(mgvi_solve, mgvi_problem, mgviProblem)
ENTRY(mgvi_solve_regression, mgvi_regression, mgviRegression)
ENTRY(mgvi_solve_lasso, mgvi_lasso, mgviLasso)
ENTRY(mgvi_solve_group_lasso, mgvi_group_lasso, mgviGroupLasso)
ENTRY(mgvi_solve_logistic, mgvi_logistic, mgviLogistic)
ENTRY(mgvi_solve_basis_pursuit, mgvi_basis_pursuit, mgviBasisPursuit)
ENTRY(mgvi_solve_denoising, mgvi_denoising, mgviDenoising)
ENTRY(mgvi_solve_dantzig, mgvi_dantzig, mgviDantzig)
ENTRY(mgvi_solve_blocks, mgvi_blocks, mgviBlocks)
ENTRY(mgvi_solve_qp, mgvi_qp, mgviQP)
ENTRY(mgvi_solve_game, mgvi_game, mgviGame)
ENTRY(mgvi_solve_lcp, mgvi_lcp, mgviLCP)

PUBLIC int mgvi_solve_path(const mgvi_path *problem, const mgvi_settings *settings, mgvi_result *result,
                           mgvi_path_result *fits) {
    SERVE(mgviPath, mgvi_path, result, fits);
}

PUBLIC int mgvi_solve_each(const mgvi_regression *problem, const mgvi_settings *settings, mgvi_result *result,
                           mgvi_path_result *fits) {
    SERVE(mgviEach, mgvi_regression, result, fits);
}
