/* Bad input, and callers built with another version of the header. */

#include "test.h"

static void missing_problems(void) {
    mgvi_result result = MAKE(mgvi_result, .x = {(double[2]){0}, 2});
#define EMPTY(solve, type, code)                                      \
    ENDS(solve(NULL, NULL, &result), MGVI_ERROR_NULL, "problem");     \
    ENDS(solve(&(type){0}, NULL, &result), MGVI_ERROR_VERSION, "struct_size"); \
    ENDS(solve(&MAKE(type, ), NULL, &result), code, "");              \
    CHECK(solve(&MAKE(type, ), NULL, NULL) == MGVI_ERROR_NULL)
#define PATH(problem, settings, result) mgvi_solve_path(problem, settings, result, NULL)
    EMPTY(mgvi_solve, mgvi_problem, MGVI_ERROR_SIZE);
    EMPTY(mgvi_solve_lasso, mgvi_lasso, MGVI_ERROR_NULL);
    EMPTY(PATH, mgvi_path, MGVI_ERROR_NULL);
    EMPTY(mgvi_solve_group_lasso, mgvi_group_lasso, MGVI_ERROR_NULL);
    EMPTY(mgvi_solve_logistic, mgvi_logistic, MGVI_ERROR_NULL);
    EMPTY(mgvi_solve_basis_pursuit, mgvi_basis_pursuit, MGVI_ERROR_NULL);
    EMPTY(mgvi_solve_denoising, mgvi_denoising, MGVI_ERROR_NULL);
    EMPTY(mgvi_solve_dantzig, mgvi_dantzig, MGVI_ERROR_NULL);
    EMPTY(mgvi_solve_blocks, mgvi_blocks, MGVI_ERROR_SIZE);
    EMPTY(mgvi_solve_game, mgvi_game, MGVI_ERROR_NULL);
    EMPTY(mgvi_solve_lcp, mgvi_lcp, MGVI_ERROR_NULL);

    mgvi_problem p = MAKE(mgvi_problem, .size = 2);
    ENDS(mgvi_solve(&p, NULL, &result), MGVI_ERROR_NULL, "f is NULL");
    p.m = &SMALL_A;
    ENDS(mgvi_solve(&p, NULL, &result), MGVI_ERROR_SIZE, "2 unknowns");
    p.m = &DENSE(2, 2, 1, 0, 0, 1), p.theta = &MAKE(mgvi_theta, );
    ENDS(mgvi_solve(&p, NULL, &result), MGVI_ERROR_NULL, "theta");
    p.theta = &MAKE(mgvi_theta, .json = "{\"kind\": \"l1\", \"wieght\": 1}");
    ENDS(mgvi_solve(&p, NULL, &result), MGVI_ERROR_INVALID, "wieght");
}

static void bad_lassos(void) {
    double x[2] = {7, 7};
    mgvi_matrix a;
    mgvi_lasso p;
    mgvi_settings s;
    mgvi_result result;
    char long_name[2000] = {0};
    memset(long_name, 'x', sizeof long_name - 1);
#define BAD(change, code, words)                                                                         \
    (a = SMALL_A, p = SMALL_LASSO(&a), s = MAKE(mgvi_settings, ), result = MAKE(mgvi_result, .x = ALL(x)), change, \
     ENDS(mgvi_solve_lasso(&p, &s, &result), code, words))
#define SPARSE(...) \
    a.format = MGVI_CSR, a.value_count = 3, a.starts = (int32_t[]){0, 1, 2, 3}, a.indices = (int32_t[]){__VA_ARGS__}
    BAD(a.values = NULL, MGVI_ERROR_NULL, "a.values");
    BAD(p.b.data = NULL, MGVI_ERROR_NULL, "b is NULL");
    BAD(p.start.size = 2, MGVI_ERROR_NULL, "start");
    BAD(result.x.data = NULL, MGVI_ERROR_NULL, "result.x");
    BAD(a.format = MGVI_MATRIX_FREE, MGVI_ERROR_NULL, "a.apply");
    BAD((SPARSE(0, 1, 0), a.starts = NULL), MGVI_ERROR_NULL, "a.starts");
    BAD((SPARSE(0, 1, 0), a.indices = NULL), MGVI_ERROR_NULL, "a.indices");

    BAD(a.rows = -1, MGVI_ERROR_SIZE, "a.rows");
    BAD(a.cols = INT64_MAX, MGVI_ERROR_SIZE, "a.cols");
    BAD(a.rows = a.cols = INT64_C(1) << 32, MGVI_ERROR_SIZE, "");
    BAD(a.value_count = 5, MGVI_ERROR_SIZE, "too few");
    BAD(a.stride = 1, MGVI_ERROR_SIZE, "stride");
    BAD(p.b.size = -3, MGVI_ERROR_SIZE, "b has");
    BAD(p.weights.data = x, MGVI_ERROR_SIZE, "weights");
    BAD(result.x.size = 1, MGVI_ERROR_SIZE, "result.x");
    BAD(result.dual = result.x, MGVI_ERROR_SIZE, "result.dual");

    BAD(a.format = 9, MGVI_ERROR_INVALID, "format");
    BAD(a.value_type = 9, MGVI_ERROR_INVALID, "value_type");
    BAD((SPARSE(0, 1, 0), a.index_type = 9), MGVI_ERROR_INVALID, "index_type");
    BAD((SPARSE(0, 2, 0)), MGVI_ERROR_INVALID, "column");
    BAD(a.values = (const char *)a.values + 1, MGVI_ERROR_INVALID, "aligned");
    BAD(a = DENSE(3, 2, 1, 0, NAN, 1, 1, 1), MGVI_ERROR_INVALID, "NaN");
    BAD(p.b = (mgvi_vector)VECTOR(1, INFINITY, 1), MGVI_ERROR_INVALID, "Inf");
    BAD(p.lambda = -1, MGVI_ERROR_INVALID, "lambda");
    BAD(s.tolerance = NAN, MGVI_ERROR_INVALID, "tolerance");
    BAD(s.time_limit = -1, MGVI_ERROR_INVALID, "time limit");
    BAD(s.progress_interval = NAN, MGVI_ERROR_INVALID, "interval");
    BAD(s.max_iterations = -1, MGVI_ERROR_INVALID, "iteration limit");
    BAD(s.threads = -1, MGVI_ERROR_INVALID, "threads");
    BAD(s.stop = 2, MGVI_ERROR_INVALID, "stopping rule");
    BAD(s.rho = 1, MGVI_ERROR_INVALID, "rho");
    BAD(s.method = long_name, MGVI_ERROR_INVALID, "unknown method");
    CHECK(strlen(result.message) == MGVI_MESSAGE_SIZE - 1);

    BAD(s.struct_size = sizeof &s, MGVI_ERROR_VERSION, "settings.struct_size");
    BAD(a.struct_size = SIZE_MAX, MGVI_ERROR_VERSION, "a.struct_size");
    result.struct_size = 0;
    CHECK(mgvi_solve_lasso(&p, NULL, &result) == MGVI_ERROR_VERSION);
    NEAR(x, 7, 7);

    /* An empty array may point anywhere. */
    BAD((a.format = MGVI_CSR, a.starts = (int32_t[4]){0}, a.values = a.indices = (void *)1, a.value_count = 0), MGVI_OK, "");
    NEAR(x, 0, 0);
}

static void other_versions(void) {
    double x[2];
    mgvi_result result = MAKE(mgvi_result, .x = ALL(x));
    mgvi_lasso p = SMALL_LASSO(&SMALL_A);

    mgvi_settings older = {.struct_size = offsetof(mgvi_settings, threads), .threads = -1};
    SOLVES(mgvi_solve_lasso(&p, &older, &result));

    struct { mgvi_settings known; int64_t added; } newer = {.known.struct_size = sizeof newer};
    SOLVES(mgvi_solve_lasso(&p, &newer.known, &result));
    newer.added = 1;
    ENDS(mgvi_solve_lasso(&p, &newer.known, &result), MGVI_ERROR_VERSION, "newer");

    result.struct_size = offsetof(mgvi_result, lambda), result.lambda = 42;
    SOLVES(mgvi_solve_lasso(&p, NULL, &result));
    CHECK(result.lambda == 42);
}

void test_input(void) {
    missing_problems();
    bad_lassos();
    other_versions();
}
