/* Callbacks, limits, cancellation, threads and fork. */

#define _POSIX_C_SOURCE 200809L

#include <pthread.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include "test.h"

typedef struct {
    pthread_t caller;
    int calls, fail_at, strayed;
} witness;

static int observe(void *user) {
    witness *w = user;
    w->strayed |= !pthread_equal(w->caller, pthread_self());
    return ++w->calls == w->fail_at ? 17 : 0;
}

static int rotate(void *user, double *dst, const double *x, int64_t n) {
    dst[0] = x[1] - 1, dst[1] = -x[0];
    return n != 2 || (user && observe(user));
}

static int identity(void *user, double *dst, const double *v, int64_t n, double step) {
    memcpy(dst, v, n * sizeof *v);
    return step > 0 ? observe(user) : 1;
}

static int until_third(void *user, const mgvi_progress *p) {
    int in_order = p->struct_size == sizeof *p && p->iteration == ((witness *)user)->calls && p->x.size == 2 &&
                   p->x.data && p->residual > 0 && p->beta > 0;
    CHECK(in_order);
    return observe(user);
}

static void callbacks(void) {
    double x[2] = {7, 7};
    mgvi_result result = MAKE(mgvi_result, .x = ALL(x));
    witness w = {.caller = pthread_self(), .fail_at = 5};
    ENDS(mgvi_solve(&MAKE(mgvi_problem, .size = 2, .f = rotate, .user = &w), NULL, &result), MGVI_ERROR_CALLBACK, "f returned 1");
    CHECK(w.calls == 5 && !w.strayed);

    w.calls = 0;
    mgvi_problem p = MAKE(mgvi_problem, .size = 2, .f = rotate, .theta = &MAKE(mgvi_theta, .prox = identity, .user = &w));
    ENDS(mgvi_solve(&p, NULL, &result), MGVI_ERROR_CALLBACK, "theta.prox returned 17");
    CHECK(w.calls == 5 && !w.strayed);
    NEAR(x, 7, 7);

    w.calls = 0, w.fail_at = 4, p.theta = NULL;
    ENDS(mgvi_solve(&p, &MAKE(mgvi_settings, .method = "gem", .progress = until_third, .user = &w), &result), MGVI_NOT_CONVERGED, "");
    CHECK(result.status == MGVI_STATUS_CANCELED && result.iterations == 3 && !w.strayed);
}

/* Blocks this large would have their proxes run side by side. */
static void blocks_stay_on_the_thread(void) {
    enum { N = 100000 };
    double *row = malloc(N * sizeof *row), *x = malloc(2 * N * sizeof *x);
    for (int j = 0; j < N; j++) row[j] = 1 + j % 7;
    witness w = {.caller = pthread_self(), .fail_at = 12};
    mgvi_matrix a = MAKE(mgvi_matrix, .rows = 1, .cols = N, .values = row, .value_count = N);
    mgvi_theta theta = MAKE(mgvi_theta, .prox = identity, .user = &w);
    mgvi_blocks p = MAKE(mgvi_blocks, .count = 2, .matrices = (const mgvi_matrix *[]){&a, &a},
                         .thetas = (const mgvi_theta *[]){&theta, &theta}, .equals = VECTOR(1));
    mgvi_result result = MAKE(mgvi_result, .x = {x, 2 * N});
    ENDS(mgvi_solve_blocks(&p, NULL, &result), MGVI_ERROR_CALLBACK, ".prox returned 17");
    CHECK(w.calls == 12 && !w.strayed);
    free(row), free(x);
}

/* A map with a solution so far away that small fixed steps never get there. */
static int distant(void *user, double *dst, const double *x, int64_t n) {
    dst[0] = 1e-15 * x[0] - 1;
    return n != 1 || user;
}

static int count_call(void *user, const mgvi_progress *p) { return !p || observe(user); }

static void folds_stay_on_the_thread(void) {
    enum { M = 200, N = 500 };
    static double values[M * N], x[N];
    for (int i = 0; i < M * N; i++) values[i] = sin((double)i * i);
    mgvi_matrix a = MAKE(mgvi_matrix, .rows = M, .cols = N, .values = values, .value_count = M * N);
    mgvi_path p = MAKE(mgvi_path, .lasso = &MAKE(mgvi_lasso, .a = &a, .b = {values, M}), .count = 5, .min_ratio = .3, .folds = 4);
    witness w = {.caller = pthread_self()};
    mgvi_result result = MAKE(mgvi_result, .x = ALL(x));
    SOLVES(mgvi_solve_path(&p, &MAKE(mgvi_settings, .progress = count_call, .user = &w), &result, NULL));
    CHECK(w.calls > 0 && !w.strayed);
}

static void *raise_flag(void *flag) {
    nanosleep(&(struct timespec){.tv_nsec = 30000000}, NULL);
    __atomic_store_n((int32_t *)flag, 1, __ATOMIC_RELAXED);
    return NULL;
}

static void limits(void) {
    mgvi_result result = MAKE(mgvi_result, .x = {(double[1]){0}, 1});
    mgvi_problem p = MAKE(mgvi_problem, .size = 1, .f = distant, .gradient = 1);
    mgvi_settings s = MAKE(mgvi_settings, .method = "ista", .beta = 1, .max_iterations = 10, .time_limit = INFINITY);
    ENDS(mgvi_solve(&p, &s, &result), MGVI_NOT_CONVERGED, "iteration limit");
    CHECK(result.status == MGVI_STATUS_ITERATION_LIMIT && result.iterations == 10 && result.x.data[0] > 0);

    witness w = {.caller = pthread_self(), .fail_at = 2};
    s.progress = count_call, s.user = &w, s.progress_interval = INFINITY;
    ENDS(mgvi_solve(&p, &s, &result), MGVI_NOT_CONVERGED, "iteration limit");
    CHECK(w.calls == 0);
    s.max_iterations = INT64_MAX, s.progress_interval = .01;
    ENDS(mgvi_solve(&p, &s, &result), MGVI_NOT_CONVERGED, "canceled");
    CHECK(w.calls == 2 && !w.strayed);

    s.progress = NULL, s.time_limit = .02;
    ENDS(mgvi_solve(&p, &s, &result), MGVI_NOT_CONVERGED, "");
    CHECK(result.status == MGVI_STATUS_TIME_LIMIT);

    int32_t flag = 0;
    pthread_t other;
    s.time_limit = 30, s.cancel = &flag;
    pthread_create(&other, NULL, raise_flag, &flag);
    ENDS(mgvi_solve(&p, &s, &result), MGVI_NOT_CONVERGED, "canceled");
    CHECK(result.status == MGVI_STATUS_CANCELED);
    pthread_join(other, NULL);
}

/* Returns NULL if many solves, each at its own lambda, are right. */
static void *solve_many(void *matrix) {
    double x[2];
    mgvi_result result = MAKE(mgvi_result, .x = ALL(x));
    mgvi_lasso p = SMALL_LASSO(matrix);
    for (p.lambda = 1; p.lambda < 5; p.lambda += 1. / 64)
        if (mgvi_solve_lasso(&p, NULL, &result) != MGVI_OK || fabs(x[0] - (6 - p.lambda) / 2) > 1e-3) return matrix;
    return NULL;
}

static int solve_within(void *matrix, const mgvi_progress *p) { return p->iteration == 0 && solve_many(matrix); }

static void concurrency(void) {
    mgvi_matrix shared = SMALL_A;
    pthread_t threads[8];
    for (int k = 0; k < COUNT(threads); k++) pthread_create(&threads[k], NULL, solve_many, &shared);
    for (int k = 0; k < COUNT(threads); k++) {
        void *wrong;
        pthread_join(threads[k], &wrong);
        CHECK(!wrong);
    }
    mgvi_result result = MAKE(mgvi_result, .x = {(double[2]){0}, 2});
    SOLVES(mgvi_solve_lasso(&SMALL_LASSO(&shared), &MAKE(mgvi_settings, .progress = solve_within, .user = &shared), &result));
}

static void forking(void) {
    mgvi_result result = MAKE(mgvi_result, .x = {(double[2]){0}, 2}, .status = MGVI_STATUS_CONVERGED);
    pid_t child = fork();
    if (child == 0) {
        alarm(30);
        _exit(!ends(mgvi_solve_lasso(&SMALL_LASSO(&SMALL_A), NULL, &result), &result, MGVI_ERROR_FORKED, "fork") ||
              strcmp(mgvi_kernel(), "unknown"));
    }
    int status;
    CHECK(waitpid(child, &status, 0) == child && status == 0);
    SOLVES(mgvi_solve_lasso(&SMALL_LASSO(&SMALL_A), NULL, &result));
    CHECK(strstr("avx2 neon generic", mgvi_kernel()) && *mgvi_kernel());
}

void test_control(void) {
    callbacks();
    blocks_stay_on_the_thread();
    folds_stay_on_the_thread();
    limits();
    concurrency();
    forking();
}
