/* Every model and storage, on problems that can be solved on paper. */

#include "test.h"

static int multiply(void *user, double *dst, const double *x, int64_t n) {
    dst[0] = x[0], dst[1] = x[1], dst[2] = x[0] + x[1];
    return n != 2 || user != (void *)1;
}

static int multiply_transpose(void *user, double *dst, const double *y, int64_t n) {
    dst[0] = y[0] + y[2], dst[1] = y[1] + y[2];
    return n != 3 || user != (void *)1;
}

static void storage(void) {
    mgvi_matrix forms[] = {
        SMALL_A,
        MAKE(mgvi_matrix, .values = (double[]){1, 0, NAN, 0, 1, NAN, 1, 1}, .value_count = 8, .stride = 3),
        MAKE(mgvi_matrix, .format = MGVI_COL_MAJOR, .values = (float[]){1, 0, 1, 0, 1, 1}, .value_count = 6,
             .value_type = MGVI_FLOAT32),
        MAKE(mgvi_matrix, .format = MGVI_CSR, .values = (double[]){1, 1, 1, 1}, .value_count = 4,
             .starts = (int32_t[]){0, 1, 2, 4}, .indices = (int32_t[]){0, 1, 1, 0}),
        MAKE(mgvi_matrix, .format = MGVI_CSC, .values = (float[]){.5, 1, .5, 1, 1}, .value_count = 5,
             .value_type = MGVI_FLOAT32, .starts = (int64_t[]){0, 3, 5}, .indices = (int64_t[]){0, 2, 0, 1, 2},
             .index_type = MGVI_INT64),
        MAKE(mgvi_matrix, .format = MGVI_MATRIX_FREE, .apply = multiply, .apply_transpose = multiply_transpose,
             .user = (void *)1),
    };
    for (int k = 0; k < COUNT(forms); k++) {
        double x[2];
        mgvi_result result = MAKE(mgvi_result, .x = ALL(x));
        forms[k].rows = 3, forms[k].cols = 2;
        SOLVES(mgvi_solve_lasso(&SMALL_LASSO(&forms[k]), &MAKE(mgvi_settings, .tolerance = 1e-13), &result));
        NEAR(x, 2.5, 0);
        NEAR(&result.objective, 3.25);
    }
}

static void regressions(void) {
    double x[2];
    mgvi_result result = MAKE(mgvi_result, .x = ALL(x));
    mgvi_settings tight = MAKE(mgvi_settings, .tolerance = 1e-14);

    /* Centred, orthogonal columns of squared norm 4 and 16, with A'b = (12, -16) and mean 5. */
    mgvi_matrix a = DENSE(4, 2, 1, 2, 1, -2, -1, 2, -1, -2);
    const mgvi_lasso plain = MAKE(mgvi_lasso, .a = &a, .b = VECTOR(6, 10, 0, 4), .lambda = 4);
    mgvi_lasso p;
#define LASSO(change, ...) \
    (p = plain, change, SOLVES(mgvi_solve_lasso(&p, &tight, &result)), NEAR(x, __VA_ARGS__))
    LASSO(p.intercept = 1, 2, -.75);
    NEAR(&result.intercept, 5);
    LASSO(p.start = (mgvi_vector)ALL(x), 2, -.75);
    CHECK(result.iterations == 0 && result.intercept == 0);
    LASSO((p.lambda = 0, p.lambda_ratio = .5), 1, -.5);
    NEAR(&result.lambda, 8);
    LASSO(p.l2 = 4, 1, -.6);
    LASSO(p.non_negative = 1, 2, 0);
    LASSO(p.standardize = 1, 2, -.5);
    LASSO(p.weights = (mgvi_vector)VECTOR(0, 3), 3, -.25);
    LASSO(p.row_weights = (mgvi_vector)VECTOR(2, 2, 2, 2), 2.5, -.875);

    mgvi_indices groups[] = {{(int64_t[]){0}, 1}};
    SOLVES(mgvi_solve_group_lasso(&MAKE(mgvi_group_lasso, .a = &a, .b = plain.b, .groups = groups, .group_count = 1,
                                        .lambda = 4, .weights = VECTOR(2), .intercept = 1),
                                  &tight, &result));
    NEAR(x, 1, -1);
    NEAR(&result.intercept, 5);

    /* The gradient vanishes where 2/(1 + exp(x)) = lambda. */
    result.x.size = 1;
    SOLVES(mgvi_solve_logistic(&MAKE(mgvi_logistic, .a = &DENSE(2, 1, 1, -1), .labels = VECTOR(1, 0), .lambda = .5),
                               &tight, &result));
    NEAR(x, log(3));
}

static void paths(void) {
    double x[1], all[3], lambdas[3], intercepts[3], objectives[3], residuals[3], errors[6], mean[3], spread[3];
    int64_t statuses[3], iterations[3];
    mgvi_result result = MAKE(mgvi_result, .x = ALL(x));
    mgvi_path_result fits =
        MAKE(mgvi_path_result, .x = ALL(all), .lambdas = ALL(lambdas), .intercepts = ALL(intercepts),
             .objectives = ALL(objectives), .residuals = ALL(residuals), .statuses = ALL(statuses),
             .iterations = ALL(iterations), .mean_errors = ALL(mean), .standard_errors = ALL(spread));
    mgvi_settings tight = MAKE(mgvi_settings, .tolerance = 1e-14);

    /* On a column of ones, x is the mean of b less lambda/4. */
    mgvi_lasso lasso = MAKE(mgvi_lasso, .a = &DENSE(4, 1, 1, 1, 1, 1), .b = VECTOR(3, 5, 3, 5));
    mgvi_path path = MAKE(mgvi_path, .lasso = &lasso, .count = 3, .min_ratio = .25);
    SOLVES(mgvi_solve_path(&path, &tight, &result, &fits));
    NEAR(lambdas, 16, 8, 4);
    NEAR(all, 0, 2, 3);
    NEAR(objectives, 34, 26, 16);
    NEAR(intercepts, 0, 0, 0);
    NEAR(residuals, 0, 0, 0);
    NEAR(x, 3);
    CHECK(fits.fitted == 3 && fits.best == -1 && fits.one_se == -1);
    CHECK(statuses[2] == MGVI_STATUS_CONVERGED && iterations[0] == 0 && iterations[2] == result.iterations);

    path = MAKE(mgvi_path, .lasso = &lasso, .lambdas = VECTOR(4, 8, 0), .folds = 2);
    fits.fold_errors = (mgvi_buffer)ALL(errors);
    SOLVES(mgvi_solve_path(&path, &tight, &result, &fits));
    NEAR(errors, 0, 1, 4, 16, 9, 4);
    NEAR(mean, 8, 5, 4);
    NEAR(spread, 8, 4, 0);
    CHECK(fits.best == 2 && fits.one_se == 2);

    path.best_only = 1;
    SOLVES(mgvi_solve_path(&path, &tight, &result, &fits));
    NEAR(mean, 8, 5, 4);
    CHECK(fits.best == 2 && all[1] == 0 && all[2] == x[0] && x[0] != 0 && lambdas[1] == 4);
    path.best_only = 0;

    mgvi_indices fives = {(int64_t[]){1, 3}, 2}, three = {(int64_t[]){0}, 1};
    path.train = (mgvi_indices[]){fives, fives}, path.test = (mgvi_indices[]){three, three};
    SOLVES(mgvi_solve_path(&path, &tight, &result, NULL));
    NEAR(&result.lambda, 8);
    NEAR(x, 2);

    ENDS(mgvi_solve_path(&path, &MAKE(mgvi_settings, .cancel = &(int32_t){1}), &result, &fits), MGVI_NOT_CONVERGED, "");
    CHECK(fits.fitted == 1 && fits.best == -1 && result.status == MGVI_STATUS_CANCELED);

    fits.fold_errors.size = 3;
    ENDS(mgvi_solve_path(&path, NULL, &result, &fits), MGVI_ERROR_SIZE, "fold_errors");
    path.test = NULL;
    ENDS(mgvi_solve_path(&path, NULL, &result, NULL), MGVI_ERROR_NULL, "test");
}

static int shrink(void *user, double *dst, const double *v, int64_t n, double step) {
    for (int64_t i = 0; i < n; i++) dst[i] = copysign(fmax(fabs(v[i]) - step * *(double *)user, 0), v[i]);
    return 0;
}

static void constraints(void) {
    double x[2], y[2];
    mgvi_result result = MAKE(mgvi_result, .x = ALL(x), .dual = {y, 1});
    mgvi_matrix a = DENSE(1, 2, 1, 2);
    mgvi_vector b = VECTOR(4);
    SOLVES(mgvi_solve_basis_pursuit(&MAKE(mgvi_basis_pursuit, .a = &a, .b = b), NULL, &result));
    NEAR(x, 0, 2);
    NEAR(y, .5);
    SOLVES(mgvi_solve_denoising(&MAKE(mgvi_denoising, .a = &a, .b = b, .sigma = 1), NULL, &result));
    NEAR(x, 0, 1.5);

    const mgvi_matrix *matrices[] = {&DENSE(1, 1, 1), &DENSE(1, 1, 2)};
    const mgvi_theta *thetas[] = {&MAKE(mgvi_theta, .json = "\"l1\""), &MAKE(mgvi_theta, .prox = shrink, .user = &(double){3})};
    mgvi_blocks blocks = MAKE(mgvi_blocks, .count = 2, .matrices = matrices, .thetas = thetas, .lower = b);
    SOLVES(mgvi_solve_blocks(&blocks, NULL, &result));
    NEAR(x, 4, 0);
    NEAR(y, 1);

    thetas[0] = thetas[1] = &MAKE(mgvi_theta, .json = "\"nonneg\"");
    blocks.lower = (mgvi_vector){0}, blocks.upper = (mgvi_vector)VECTOR(-1);
    ENDS(mgvi_solve_blocks(&blocks, NULL, &result), MGVI_NOT_CONVERGED, "cannot be met");
    CHECK(result.status == MGVI_STATUS_INFEASIBLE && y[0] < 0);

    blocks = MAKE(mgvi_blocks, .count = 2, .matrices = matrices, .equals = b);
    SOLVES(mgvi_solve_blocks(&blocks, NULL, &result));
    NEAR(&(double){x[0] + 2 * x[1]}, 4);

    result.dual.size = 2;
    SOLVES(mgvi_solve_dantzig(&MAKE(mgvi_dantzig, .a = &a, .b = b, .delta = 4), NULL, &result));
    NEAR(x, 0, 1);
}

/* A solve that starts from its own answer has nothing to do. */
static void dual_starts(void) {
    double x[3], y[3];
    mgvi_result result = MAKE(mgvi_result, .x = ALL(x));
    mgvi_settings cold = MAKE(mgvi_settings, .method = "gem", .tolerance = 1e-10), warm = MAKE(mgvi_settings, .method = "gem");
    mgvi_matrix a = DENSE(2, 3, 1, 0, 1, 0, 2, 3);
    mgvi_vector b = VECTOR(3, 2);
#define RESUMES(solve, type, duals, ...)                                  \
    do {                                                                  \
        type p = MAKE(type, __VA_ARGS__);                                 \
        result.dual = (mgvi_buffer){y, duals};                            \
        SOLVES(solve(&p, &cold, &result));                                \
        CHECK(result.iterations > 0);                                     \
        p.start = (mgvi_vector)ALL(x), p.dual_start = (mgvi_vector){y, duals}; \
        SOLVES(solve(&p, &warm, &result));                                \
        CHECK(result.iterations == 0);                                    \
        p.dual_start.size = 1;                                            \
        ENDS(solve(&p, &warm, &result), MGVI_ERROR_SIZE, "dual_start");   \
    } while (0)
    RESUMES(mgvi_solve_basis_pursuit, mgvi_basis_pursuit, 2, .a = &a, .b = b);
    RESUMES(mgvi_solve_denoising, mgvi_denoising, 2, .a = &a, .b = b, .sigma = .5);
    RESUMES(mgvi_solve_dantzig, mgvi_dantzig, 3, .a = &a, .b = b, .delta = .5);
    RESUMES(mgvi_solve_blocks, mgvi_blocks, 2, .count = 1, .matrices = (const mgvi_matrix *[]){&a},
            .thetas = (const mgvi_theta *[]){&MAKE(mgvi_theta, .json = "\"l1\"")}, .lower = b);
}

static int towards(void *user, double *dst, const double *x, int64_t n) {
    for (int64_t i = 0; i < n; i++) dst[i] = x[i] - ((const double *)user)[i];
    return 0;
}

static void equilibria(void) {
    double x[2], y[2];
    mgvi_result result = MAKE(mgvi_result, .x = ALL(x), .dual = ALL(y));
    SOLVES(mgvi_solve_game(&MAKE(mgvi_game, .a = &DENSE(2, 2, 3, 0, 1, 2)), NULL, &result));
    NEAR(x, .5, .5);
    NEAR(y, .25, .75);
    NEAR(&result.objective, 1.5);

    mgvi_matrix m = DENSE(2, 2, 2, 1, -1, 2);
    mgvi_vector q = VECTOR(-2, 4);
    SOLVES(mgvi_solve_lcp(&MAKE(mgvi_lcp, .m = &m, .q = q), NULL, &result));
    NEAR(x, 1, 0);
    NEAR(y, 0, 3);

    result.dual = (mgvi_buffer){0};
    SOLVES(mgvi_solve(&MAKE(mgvi_problem, .size = 2, .m = &m, .q = q), NULL, &result));
    NEAR(x, 1.6, -1.2);
    CHECK(isnan(result.objective));

    mgvi_theta l1 = MAKE(mgvi_theta, .prox = shrink, .user = &(double){1});
    mgvi_problem p = MAKE(mgvi_problem, .size = 2, .f = towards, .user = (double[]){3, -.5}, .theta = &l1);
    mgvi_settings ista = MAKE(mgvi_settings, .method = "ista", .beta = .5);
    ENDS(mgvi_solve(&p, &ista, &result), MGVI_ERROR_INVALID, "ista");
    p.gradient = 1;
    SOLVES(mgvi_solve(&p, &ista, &result));
    NEAR(x, 2, 0);
}

void test_models(void) {
    storage();
    regressions();
    paths();
    constraints();
    dual_starts();
    equilibria();
}
