/*
 * libmgvi solves monotone generalized variational inequalities and the models
 * that reduce to them. docs/c.md is the manual.
 *
 * Structs   Zero each one, set struct_size to its sizeof, and fill in what you
 *           need: zero or NULL is the default of every optional field. New
 *           fields are only ever added at the end.
 * Memory    The caller owns all of it. Inputs are read in place and never
 *           written to, and no pointer is kept after a call returns.
 * Threads   Calls may run at the same time and share inputs. Callbacks run on
 *           the thread that made the call, and may call the library. They must
 *           return: no longjmp and no C++ exception.
 * Indices   count from 0, except that messages count entries from 1.
 */
#ifndef MGVI_H
#define MGVI_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Changes only if programs that were built earlier would stop working. */
#define MGVI_ABI_VERSION 1

/* What a solve returns. Unless it is MGVI_OK, the result's message says more. */
enum {
    MGVI_OK = 0,
    MGVI_NOT_CONVERGED = 1,   /* the result holds the status and the best point */
    MGVI_ERROR_NULL = -1,     /* a required pointer is NULL */
    MGVI_ERROR_SIZE = -2,     /* a size is negative, too large or unlike another */
    MGVI_ERROR_INVALID = -3,  /* other bad input, such as a NaN */
    MGVI_ERROR_VERSION = -4,  /* a bad struct_size, or a field too new for this library */
    MGVI_ERROR_CALLBACK = -5, /* a callback reported failure */
    MGVI_ERROR_FORKED = -6,   /* the library was loaded before this process forked */
    MGVI_ERROR_INTERNAL = -7  /* a bug in the library */
};

/* How a solve ended. */
enum {
    MGVI_STATUS_UNSOLVED = 0, /* goes with every negative code */
    MGVI_STATUS_CONVERGED = 1,
    MGVI_STATUS_ITERATION_LIMIT = 2,
    MGVI_STATUS_TIME_LIMIT = 3,
    MGVI_STATUS_CANCELED = 4,
    MGVI_STATUS_INFEASIBLE = 5,
    MGVI_STATUS_STALLED = 6, /* rounding errors prevent further progress */
    MGVI_STATUS_DIVERGED = 7
};

/* Returns the MGVI_ABI_VERSION of the library that is loaded. */
int mgvi_abi_version(void);

/* Returns a static name, such as "iteration-limit", or "unknown". */
const char *mgvi_status_name(int64_t status);

/* Returns the kernels in use, "avx2", "neon" or "generic"; "unknown" after fork. */
const char *mgvi_kernel(void);

/* ---- Data ---- */

/* Arrays and their number of entries. {NULL, 0} leaves an optional one out. */
typedef struct { const double *data; int64_t size; } mgvi_vector;
typedef struct { const int64_t *data; int64_t size; } mgvi_indices;
typedef struct { double *data; int64_t size; } mgvi_buffer;
typedef struct { int64_t *data; int64_t size; } mgvi_int_buffer;

/*
 * A map sets all of dst from the n entries of x. A prox sets dst to the u that
 * minimises step*theta(u) + |u - v|^2/2. Neither may keep a pointer. Both
 * return 0, or anything else to end the call with MGVI_ERROR_CALLBACK.
 */
typedef int (*mgvi_map_fn)(void *user, double *dst, const double *x, int64_t n);
typedef int (*mgvi_prox_fn)(void *user, double *dst, const double *v, int64_t n, double step);

enum { MGVI_ROW_MAJOR = 0, MGVI_COL_MAJOR = 1, MGVI_CSR = 2, MGVI_CSC = 3, MGVI_MATRIX_FREE = 4 };
enum { MGVI_FLOAT64 = 0, MGVI_FLOAT32 = 1, MGVI_COMPLEX128 = 2 };
enum { MGVI_INT32 = 0, MGVI_INT64 = 1 };

/*
 * A matrix. Arithmetic is in double precision whatever the storage.
 *
 * mgvi_regression, basis pursuit and denoising take a complex one, and copy it.
 * Its entries are double _Complex, and |x|_1 is then the sum of moduli. b, x,
 * dual, the starts and the vectors of callbacks hold (real, imaginary) pairs,
 * and their sizes count doubles. apply_transpose applies the conjugate transpose.
 */
typedef struct {
    size_t struct_size;
    int64_t format; /* MGVI_ROW_MAJOR, ... */
    int64_t rows, cols;

    const void *values;
    int64_t value_count; /* the number of entries that values holds */
    int64_t value_type;  /* MGVI_FLOAT64, ... */

    /* Dense: entries from the start of a row, or column, to the next; 0 means no gaps. */
    int64_t stride;

    /*
     * Sparse: row i of CSR, or column i of CSC, has values[k] at indices[k] for
     * starts[i] <= k < starts[i+1]. Indices may come in any order, and repeats add up.
     */
    const void *starts;  /* rows + 1 entries for CSR, cols + 1 for CSC */
    const void *indices; /* value_count entries */
    int64_t index_type;  /* of both: MGVI_INT32 or MGVI_INT64 */

    /* Matrix-free: dst = A x and dst = A'x. The solve then uses one thread. */
    mgvi_map_fn apply, apply_transpose;
    void *user;
} mgvi_matrix;

/*
 * Points *dst at the n x n Jacobian of a map at x, dense or sparse. The library
 * copies it before it calls back again, so one matrix can serve every call.
 */
typedef int (*mgvi_jacobian_fn)(void *user, const mgvi_matrix **dst, const double *x, int64_t n);

/* A closed convex function, given in one of two ways. */
typedef struct {
    size_t struct_size;
    const char *json; /* such as {"kind": "l1", "weight": 2}; see docs/prox.md */
    mgvi_prox_fn prox;
    void *user;
} mgvi_theta;

/* ---- Settings and results ---- */

/* The state of a solve, valid until the callback returns. */
typedef struct {
    size_t struct_size;
    int64_t iteration; /* 0 at the starting point */
    double residual;   /* a running estimate of what the tolerance bounds */
    double beta;       /* the step size that the next iteration tries first */
    mgvi_vector x;     /* the method's iterate, which may include multipliers */
} mgvi_progress;

/* Returns 0 to go on, or anything else to stop with MGVI_STATUS_CANCELED. */
typedef int (*mgvi_progress_fn)(void *user, const mgvi_progress *progress);

enum {
    MGVI_STOP_RELATIVE = 0, /* the model's certificate, which rescaling does not change */
    MGVI_STOP_NATURAL = 1   /* the largest entry of |x - prox(x - F(x))| */
};

/* Every solve accepts NULL for the defaults. */
typedef struct {
    size_t struct_size;
    double tolerance;       /* default 1e-8 */
    int64_t max_iterations; /* default 1000000 */
    double time_limit;      /* in seconds, for the whole call; default none */
    int64_t threads;        /* default, and at most, the number of processors */
    int64_t stop;           /* MGVI_STOP_RELATIVE or MGVI_STOP_NATURAL */

    /* "auto" (default), "gem", "pga-a1", "pga-a2", "pga-b1", "pga-b2", "ista", "adlpmm", "admm" */
    const char *method;
    double beta, nu, mu, gamma, rho; /* one that the method lacks must be 0 */

    /*
     * The solve stops with MGVI_STATUS_CANCELED soon after *cancel becomes
     * non-zero. Another thread or a signal handler may set it, and calls may share it.
     */
    const volatile int32_t *cancel;

    mgvi_progress_fn progress; /* called at the starting point and after each iteration */
    void *user;
    double progress_interval; /* if positive, the seconds that must pass before each of those calls */
} mgvi_settings;

#define MGVI_MESSAGE_SIZE 512

/*
 * The caller sets struct_size, x and, if wanted, the other buffers; the library
 * sets the rest. After a negative code the buffers are untouched. They may be
 * the same memory as a starting point.
 */
typedef struct {
    size_t struct_size;
    char message[MGVI_MESSAGE_SIZE]; /* UTF-8; empty after MGVI_OK */
    mgvi_buffer x;                   /* one entry for each unknown */
    mgvi_buffer dual;                /* only where the model has one */
    int64_t status;                  /* MGVI_STATUS_CONVERGED, ... */
    int64_t iterations;
    double residual;  /* what the tolerance bounds, recomputed at x */
    double objective; /* NaN where it is unknown */
    double intercept; /* of a regression with one prediction for each row, else 0 */
    double lambda;    /* that a regression used, else 0 */
    mgvi_buffer intercepts; /* of a regression: one for each target or class, the k of mgvi_regression */
} mgvi_result;

/* ---- The general problem ---- */

/*
 * Find x with theta(y) - theta(x) + (y - x)'F(x) >= 0 for every y, where F is
 * monotone and Lipschitz. Give F either as f or as m and q.
 */
typedef struct {
    size_t struct_size;
    int64_t size; /* the number of unknowns */

    mgvi_map_fn f;
    void *user;
    int64_t gradient; /* non-zero if f is the gradient of a convex function, which is faster */

    const mgvi_matrix *m; /* F(x) = M x + q */
    mgvi_vector q;        /* default zeros */

    const mgvi_theta *theta; /* default zero */
    mgvi_vector start;       /* default zeros, as in every model but the game */
    mgvi_vector steps;       /* optional step size of each unknown, up to a common factor */
    int64_t multipliers;     /* how many of the last unknowns are a saddle problem's duals */
} mgvi_problem;

int mgvi_solve(const mgvi_problem *problem, const mgvi_settings *settings, mgvi_result *result);

/* ---- Regression ---- */

/* What b holds, and the loss of a row at the prediction z. */
enum {
    MGVI_LOSS_SQUARED = 0,    /* targets; |z - b|^2/2 */
    MGVI_LOSS_LOGISTIC = 1,   /* two distinct labels; z is the log-odds of the greater */
    MGVI_LOSS_POISSON = 2,    /* counts; z is the log of the mean */
    MGVI_LOSS_MULTINOMIAL = 3 /* labels; z has a score for each distinct one, in rising order */
};

/*
 * Any loss with any penalty: minimise the sum of the losses at z = A x + c + offset,
 * plus lambda penalty(x) + (l2 + lambda l2_per_lambda) |x|^2/2. The losses other
 * than the squared are negative log-likelihoods.
 *
 * Each row has k predictions: the number of targets or of multinomial classes, or 1.
 * x and start have k adjacent entries for each column, and offset k for each row.
 *
 * Without groups the penalty is sum(w_j |x_j|), with the 2-norm of a column's
 * entries for several targets and their 1-norm for classes. With groups it is
 * (1 - l1_share) sum(v_g |x_g|_2) + l1_share sum(w_j |x_j|_1). l1_share mixes
 * that second term into the penalty of several targets too.
 */
typedef struct {
    size_t struct_size;
    const mgvi_matrix *a;
    mgvi_vector b;
    int64_t loss;    /* MGVI_LOSS_SQUARED, ... */
    int64_t targets; /* squared loss only: b has this many adjacent entries for each row; default 1 */
    mgvi_vector offset;
    mgvi_vector row_weights; /* multiply each row's loss; default ones */

    double lambda;
    double lambda_ratio; /* in place of lambda: a share of the smallest that gives x = 0 */
    double l2, l2_per_lambda;
    mgvi_vector weights;        /* w, for each column; default ones */
    const mgvi_indices *groups; /* disjoint sets of columns; a column in none has only the second term */
    int64_t group_count;
    mgvi_vector group_weights; /* v, for each group; default ones */
    double l1_share;

    int64_t non_negative; /* non-zero adds x >= 0 */
    int64_t intercept;    /* non-zero fits c, which is otherwise 0 */
    int64_t standardize;  /* non-zero penalises as if each column had variance 1 */
    mgvi_vector start;
} mgvi_regression;

int mgvi_solve_regression(const mgvi_regression *problem, const mgvi_settings *settings, mgvi_result *result);

/* The lasso, the group lasso and logistic regression below are short forms of mgvi_regression. */

/* Minimise |A x + c - b|^2/2 + lambda sum(w_j |x_j|) + l2 |x|^2/2. */
typedef struct {
    size_t struct_size;
    const mgvi_matrix *a;
    mgvi_vector b;
    double lambda;
    double lambda_ratio; /* in place of lambda: a share of the smallest that gives x = 0 */
    double l2;
    mgvi_vector weights;     /* w, for each column; default ones */
    mgvi_vector row_weights; /* multiply each row's squared error; default ones */
    int64_t non_negative;    /* non-zero adds x >= 0 */
    int64_t intercept;       /* non-zero fits c, which is otherwise 0 */
    int64_t standardize;     /* non-zero penalises as if each column had variance 1 */
    mgvi_vector start;
} mgvi_lasso;

int mgvi_solve_lasso(const mgvi_lasso *problem, const mgvi_settings *settings, mgvi_result *result);

/* A regression at many lambdas, from the largest down, optionally cross-validated. */
typedef struct {
    size_t struct_size;
    const mgvi_lasso *lasso; /* without lambda and lambda_ratio */

    /* Either the lambdas, or a geometric grid from the smallest lambda that gives x = 0. */
    mgvi_vector lambdas;
    int64_t count;    /* default 100 */
    double min_ratio; /* default 1e-2 if A has fewer rows than columns, else 1e-4 */

    /* Without train and test, the rows are dealt to the folds in turn; a classifier's class by class. */
    int64_t folds;                    /* 0 means no cross-validation */
    const mgvi_indices *train, *test; /* optional: for each fold, the rows to fit and to predict */

    const mgvi_regression *regression; /* in place of lasso */

    /*
     * Non-zero fits all the rows only at the best lambda; the other fits are MGVI_STATUS_UNSOLVED,
     * and zero. The folds of a lasso then share their work even if there is a progress callback.
     */
    int64_t best_only;
} mgvi_path;

/* Every buffer is optional, and has an entry for each lambda unless it says otherwise. */
typedef struct {
    size_t struct_size;
    mgvi_buffer x; /* for each lambda in turn, all the coefficients */
    mgvi_buffer lambdas;
    mgvi_buffer intercepts; /* for each lambda in turn, one for each target or class */
    mgvi_buffer objectives, residuals;
    mgvi_int_buffer statuses, iterations;
    mgvi_buffer fold_errors; /* for each fold in turn, the mean squared error, or deviance, of a row at each lambda */
    mgvi_buffer mean_errors, standard_errors;
    int64_t fitted; /* how many lambdas are filled in: all, unless the call was cut short */
    int64_t best;   /* the index of the least mean error; -1 if the errors were not filled in */
    int64_t one_se; /* that of the largest lambda within one standard error of it, or -1 */
} mgvi_path_result;

/*
 * result receives the fit at the best lambda, or without one the last fit.
 * The code is MGVI_OK only if every solve converged. fits may be NULL.
 */
int mgvi_solve_path(const mgvi_path *problem, const mgvi_settings *settings, mgvi_result *result,
                    mgvi_path_result *fits);

/*
 * Solves a regression for each of its targets on its own, much faster than a loop.
 * b, offset and start have an entry for each target, as above. fits has an entry for
 * each target where a path has one for each lambda, and no errors. result is sized for one
 * target, and receives the first fit that did not converge, or else the last.
 * A progress callback sees the targets in no order, and not every iteration.
 */
int mgvi_solve_each(const mgvi_regression *problem, const mgvi_settings *settings, mgvi_result *result,
                    mgvi_path_result *fits);

/* Minimise |A x + c - b|^2/2 + lambda sum(w_k |x_k|), over groups x_k of columns. */
typedef struct {
    size_t struct_size;
    const mgvi_matrix *a;
    mgvi_vector b;
    const mgvi_indices *groups; /* disjoint; a column in none has no penalty */
    int64_t group_count;
    double lambda, lambda_ratio;
    mgvi_vector weights; /* w, for each group; default ones */
    int64_t intercept;
    mgvi_vector start;
} mgvi_group_lasso;

int mgvi_solve_group_lasso(const mgvi_group_lasso *problem, const mgvi_settings *settings, mgvi_result *result);

/* Minimise sum(log(1 + exp(-y_i (A x + c)_i))) + lambda sum(w_j |x_j|). */
typedef struct {
    size_t struct_size;
    const mgvi_matrix *a;
    mgvi_vector labels; /* y: 1 for one class, and either -1 or 0 for the other */
    double lambda, lambda_ratio;
    mgvi_vector weights; /* w, for each column; default ones */
    int64_t intercept;
    mgvi_vector start;
} mgvi_logistic;

int mgvi_solve_logistic(const mgvi_logistic *problem, const mgvi_settings *settings, mgvi_result *result);

/* ---- Constraints ---- */

/*
 * In this section dual is the multiplier y of theta(x) - y'(A x - c), with an
 * entry for each row. For an infeasible problem it is the proof. dual_start is
 * the dual of an earlier solution, and by default zeros.
 */

/* Minimise |x|_1 subject to A x = b. */
typedef struct {
    size_t struct_size;
    const mgvi_matrix *a;
    mgvi_vector b;
    mgvi_vector start, dual_start;
} mgvi_basis_pursuit;

int mgvi_solve_basis_pursuit(const mgvi_basis_pursuit *problem, const mgvi_settings *settings, mgvi_result *result);

/* Minimise |x|_1 subject to |A x - b|_2 <= sigma. */
typedef struct {
    size_t struct_size;
    const mgvi_matrix *a;
    mgvi_vector b;
    double sigma;
    mgvi_vector start, dual_start;
} mgvi_denoising;

int mgvi_solve_denoising(const mgvi_denoising *problem, const mgvi_settings *settings, mgvi_result *result);

/* Minimise |x|_1 subject to |A'(A x - b)|_inf <= delta. dual has an entry for each column. */
typedef struct {
    size_t struct_size;
    const mgvi_matrix *a;
    mgvi_vector b;
    double delta;
    mgvi_vector start, dual_start;
} mgvi_dantzig;

int mgvi_solve_dantzig(const mgvi_dantzig *problem, const mgvi_settings *settings, mgvi_result *result);

/*
 * Minimise sum(theta_i(x_i)) subject to lower <= sum(A_i x_i) <= upper. x is the
 * blocks end to end. A prox callback makes the solve use one thread.
 *
 * With a monotone F, find instead the x within those constraints for which
 * theta(u) - theta(x) + (u - x)'F(x) >= 0 for every u within them. The objective
 * then includes F only if that is M x + q with a symmetric M.
 */
typedef struct {
    size_t struct_size;
    int64_t count;
    const mgvi_matrix *const *matrices;
    const mgvi_theta *const *thetas; /* NULL, for the array or an entry, means zero */
    mgvi_vector lower, upper;        /* entries may be infinite; default unbounded */
    mgvi_vector equals;              /* in place of both */
    mgvi_vector start, dual_start;

    /* Optional: F, as in mgvi_problem. */
    mgvi_map_fn f;
    void *user; /* for f and jacobian */
    int64_t gradient;
    const mgvi_matrix *m;
    mgvi_vector q;
    mgvi_jacobian_fn jacobian; /* optional, with f; it allows Newton steps */
} mgvi_blocks;

int mgvi_solve_blocks(const mgvi_blocks *problem, const mgvi_settings *settings, mgvi_result *result);

/*
 * Minimise x'P x/2 + q'x + constant subject to lower <= A x <= upper and
 * x_lower <= x <= x_upper. If there is no least value, the status is
 * MGVI_STATUS_DIVERGED and the message has the word "unbounded".
 */
typedef struct {
    size_t struct_size;
    const mgvi_matrix *p; /* positive semidefinite, with both triangles; NULL for a linear program */
    mgvi_vector q;        /* its size is the number of unknowns */
    double constant;
    const mgvi_matrix *a;             /* NULL for no rows */
    mgvi_vector lower, upper, equals; /* as in mgvi_blocks */
    mgvi_vector x_lower, x_upper;     /* entries may be infinite; default unbounded */
    mgvi_vector start, dual_start;
} mgvi_qp;

int mgvi_solve_qp(const mgvi_qp *problem, const mgvi_settings *settings, mgvi_result *result);

/* ---- Equilibria ---- */

/* Min over x, max over y, of y'A x, for probability vectors x and y. dual is y. */
typedef struct {
    size_t struct_size;
    const mgvi_matrix *a;
    mgvi_vector start, dual_start; /* default uniform */
} mgvi_game;

int mgvi_solve_game(const mgvi_game *problem, const mgvi_settings *settings, mgvi_result *result);

/* Find x >= 0 with w = M x + q >= 0 and x'w = 0, for a monotone M. dual is w. */
typedef struct {
    size_t struct_size;
    const mgvi_matrix *m;
    mgvi_vector q;
    mgvi_vector start;
} mgvi_lcp;

int mgvi_solve_lcp(const mgvi_lcp *problem, const mgvi_settings *settings, mgvi_result *result);

#ifdef __cplusplus
}
#endif

#endif
