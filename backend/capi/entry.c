//go:build cgo

// The public functions are C, so that a forked child is turned away before it
// enters a Go runtime whose threads no longer exist.

#include <stdio.h>

#include "_cgo_export.h"

#ifdef _WIN32
#define PUBLIC __declspec(dllexport)
static int forked(void) { return 0; }
#else
#include <unistd.h>
#define PUBLIC
static pid_t loader;
__attribute__((constructor)) static void remember_loader(void) { loader = getpid(); }
static int forked(void) { return loader != 0 && loader != getpid(); }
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

PUBLIC const char *mgvi_kernel(void) { return forked() ? "unknown" : mgviKernel(); }

// The casts only drop const, which cgo cannot express.
#define ENTRY(name, type, go)                                                                         \
    PUBLIC int name(const type *problem, const mgvi_settings *settings, mgvi_result *result) {        \
        return forked() ? refuse_child(result) : go((type *)problem, (mgvi_settings *)settings, result); \
    }

ENTRY(mgvi_solve, mgvi_problem, mgviProblem)
ENTRY(mgvi_solve_lasso, mgvi_lasso, mgviLasso)
ENTRY(mgvi_solve_group_lasso, mgvi_group_lasso, mgviGroupLasso)
ENTRY(mgvi_solve_logistic, mgvi_logistic, mgviLogistic)
ENTRY(mgvi_solve_basis_pursuit, mgvi_basis_pursuit, mgviBasisPursuit)
ENTRY(mgvi_solve_denoising, mgvi_denoising, mgviDenoising)
ENTRY(mgvi_solve_dantzig, mgvi_dantzig, mgviDantzig)
ENTRY(mgvi_solve_blocks, mgvi_blocks, mgviBlocks)
ENTRY(mgvi_solve_game, mgvi_game, mgviGame)
ENTRY(mgvi_solve_lcp, mgvi_lcp, mgviLCP)

PUBLIC int mgvi_solve_path(const mgvi_path *problem, const mgvi_settings *settings, mgvi_result *result,
                           mgvi_path_result *fits) {
    return forked() ? refuse_child(result) : mgviPath((mgvi_path *)problem, (mgvi_settings *)settings, result, fits);
}
