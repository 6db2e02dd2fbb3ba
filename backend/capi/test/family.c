/* mgvi_regression, and complex data, on problems that can be solved on paper. */

#include <complex.h>

#include "test.h"

static const mgvi_settings tight = {.struct_size = sizeof tight, .tolerance = 1e-14};

#define FITS(size, k, ...)                                                       \
    (result = MAKE(mgvi_result, .x = {x, size}, .intercepts = {c, k}),           \
     SOLVES(mgvi_solve_regression(&MAKE(mgvi_regression, __VA_ARGS__), &tight, &result)))

static void penalties(void) {
    double x[4], c[2];
    mgvi_result result;
    mgvi_matrix eye = DENSE(2, 2, 1, 0, 0, 1);
    mgvi_indices both = {(int64_t[]){0, 1}, 2};
    FITS(2, 1, .a = &eye, .b = VECTOR(5, -8), .lambda = 2, .l2 = 1, .l2_per_lambda = .5, .weights = VECTOR(1, 2.5));
    NEAR(x, 1, -1);
    FITS(2, 1, .a = &eye, .b = VECTOR(5, -8), .offset = VECTOR(1, 0), .lambda = 2, .row_weights = VECTOR(2, 1), .non_negative = 1);
    NEAR(x, 3, 0);
    FITS(2, 1, .a = &eye, .b = VECTOR(4, -5), .lambda = 2, .groups = &both, .group_count = 1,
         .group_weights = VECTOR(2.5), .l1_share = .5);
    NEAR(x, 1.5, -2);
    FITS(2, 2, .a = &DENSE(2, 1, 1, -1), .b = VECTOR(4, 6, -2, -2), .targets = 2, .lambda_ratio = .5, .intercept = 1);
    NEAR(x, 1.5, 2);
    NEAR(c, 1, 2);
    NEAR(&result.lambda, 5);
}

static void losses(void) {
    double x[3], c[3];
    mgvi_result result;
    FITS(1, 1, .a = &DENSE(2, 1, 1, -1), .b = VECTOR(7, 3), .loss = MGVI_LOSS_LOGISTIC, .lambda = .5);
    NEAR(x, log(3));
    FITS(1, 1, .a = &DENSE(2, 1, 1, 1), .b = VECTOR(3, 5), .loss = MGVI_LOSS_POISSON, .lambda = 2);
    NEAR(x, log(3));

    /* The commonest class has 4 of 6 rows, and is given (4 - lambda)/6. */
    mgvi_matrix ones = DENSE(6, 1, 1, 1, 1, 1, 1, 1);
    FITS(3, 3, .a = &ones, .b = VECTOR(5, 5, -1, 5, 9, 5), .loss = MGVI_LOSS_MULTINOMIAL, .lambda = 1);
    NEAR(x, 0, log(2), 0);

#define REFUSED(code, words, ...) \
    ENDS(mgvi_solve_regression(&MAKE(mgvi_regression, .a = &ones, .lambda = 1, __VA_ARGS__), NULL, &result), code, words)
    REFUSED(MGVI_ERROR_INVALID, "loss", .b = VECTOR(1, 2, 3, 1, 2, 3), .loss = 4);
    REFUSED(MGVI_ERROR_INVALID, "NaN", .b = VECTOR(1, 2, 3, 1, 2, NAN), .loss = MGVI_LOSS_MULTINOMIAL);
    REFUSED(MGVI_ERROR_SIZE, "result.x", .b = VECTOR(1, 2, 3, 4, 2, 3), .loss = MGVI_LOSS_MULTINOMIAL);
    REFUSED(MGVI_ERROR_SIZE, "too large", .b = VECTOR(1, 2, 3, 4, 2, 3), .targets = INT64_C(1) << 58);
    result = MAKE(mgvi_result, .x = {x, 1});
    REFUSED(MGVI_ERROR_INVALID, "negative", .b = VECTOR(1, 2, 3, 1, 2, -3), .loss = MGVI_LOSS_POISSON);
    REFUSED(MGVI_ERROR_INVALID, "class", .b = VECTOR(1, 1, 1, 1, 1, 1), .loss = MGVI_LOSS_LOGISTIC);
}

static void path(void) {
    double x[2], all[4], intercepts[4];
    mgvi_result result = MAKE(mgvi_result, .x = ALL(x));
    mgvi_path_result fits = MAKE(mgvi_path_result, .x = ALL(all), .intercepts = ALL(intercepts));
    mgvi_regression r = MAKE(mgvi_regression, .a = &DENSE(2, 1, 1, -1), .b = VECTOR(4, 6, -2, -2), .targets = 2, .intercept = 1);
    mgvi_path p = MAKE(mgvi_path, .regression = &r, .count = 2, .min_ratio = .5);
    SOLVES(mgvi_solve_path(&p, &tight, &result, &fits));
    NEAR(all, 0, 0, 1.5, 2);
    NEAR(intercepts, 1, 2, 1, 2);
    p.lasso = &SMALL_LASSO(&SMALL_A);
    ENDS(mgvi_solve_path(&p, NULL, &result, NULL), MGVI_ERROR_INVALID, "both");
}

static void each_target(void) {
    double x[1], all[2], intercepts[2], lambdas[2];
    int64_t statuses[2];
    mgvi_result result = MAKE(mgvi_result, .x = ALL(x));
    mgvi_path_result fits =
        MAKE(mgvi_path_result, .x = ALL(all), .intercepts = ALL(intercepts), .lambdas = ALL(lambdas), .statuses = ALL(statuses));
    mgvi_regression r = MAKE(mgvi_regression, .a = &DENSE(2, 1, 1, -1), .b = VECTOR(4, 6, -2, -2), .targets = 2, .intercept = 1, .lambda = 2);
    SOLVES(mgvi_solve_each(&r, &tight, &result, &fits));
    NEAR(all, 2, 3);
    NEAR(intercepts, 1, 2);
    NEAR(x, 3);
    CHECK(fits.fitted == 2 && fits.best == -1 && statuses[0] == MGVI_STATUS_CONVERGED);
    r.lambda = 0, r.lambda_ratio = .5;
    SOLVES(mgvi_solve_each(&r, &tight, &result, &fits));
    NEAR(lambdas, 3, 4);
    ENDS(mgvi_solve_each(&r, &MAKE(mgvi_settings, .cancel = &(int32_t){1}), &result, &fits), MGVI_NOT_CONVERGED, "target 1");
    CHECK(statuses[1] == MGVI_STATUS_CANCELED);
    ENDS(mgvi_solve_each(&r, NULL, &result, NULL), MGVI_ERROR_NULL, "fits");
    fits.x.size = 1;
    ENDS(mgvi_solve_each(&r, NULL, &result, &fits), MGVI_ERROR_SIZE, "fits.x");
}

/* A = (1, 2i). */
static int multiply(void *user, double *dst, const double *x, int64_t n) {
    dst[0] = x[0] - 2 * x[3], dst[1] = x[1] + 2 * x[2];
    return n != 4 || user;
}

static int multiply_adjoint(void *user, double *dst, const double *y, int64_t n) {
    dst[0] = y[0], dst[1] = y[1], dst[2] = 2 * y[1], dst[3] = -2 * y[0];
    return n != 2 || user;
}

static void complex_data(void) {
    const double complex values[] = {1, 2 * I}, gapped[] = {1, NAN, 2 * I};
    mgvi_matrix forms[] = {
        MAKE(mgvi_matrix, .values = values, .value_count = 2),
        MAKE(mgvi_matrix, .format = MGVI_COL_MAJOR, .values = gapped, .value_count = 3, .stride = 2),
        MAKE(mgvi_matrix, .format = MGVI_CSR, .values = values, .value_count = 2, .starts = (int32_t[]){0, 2},
             .indices = (int32_t[]){0, 1}),
        MAKE(mgvi_matrix, .format = MGVI_CSC, .values = values, .value_count = 2, .starts = (int64_t[]){0, 1, 2},
             .indices = (int64_t[]){0, 0}, .index_type = MGVI_INT64),
        MAKE(mgvi_matrix, .format = MGVI_MATRIX_FREE, .apply = multiply, .apply_transpose = multiply_adjoint),
    };
    mgvi_vector b = VECTOR(6, 8);
    double x[4], c[1];
    mgvi_result result;
    for (mgvi_matrix *a = forms; a < forms + COUNT(forms); a++) {
        a->rows = 1, a->cols = 2, a->value_type = MGVI_COMPLEX128;
        FITS(4, 1, .a = a, .b = b, .lambda = 10);
        NEAR(x, 0, 0, 2, -1.5);
        SOLVES(mgvi_solve_basis_pursuit(&MAKE(mgvi_basis_pursuit, .a = a, .b = b), NULL, &result));
        NEAR(x, 0, 0, 4, -3);
        SOLVES(mgvi_solve_denoising(&MAKE(mgvi_denoising, .a = a, .b = b, .sigma = 5), NULL, &result));
        NEAR(x, 0, 0, 2, -1.5);
        ENDS(mgvi_solve_dantzig(&MAKE(mgvi_dantzig, .a = a, .b = b), NULL, &result), MGVI_ERROR_INVALID, "complex");
    }
    forms[1].value_count = 2;
    ENDS(mgvi_solve_basis_pursuit(&MAKE(mgvi_basis_pursuit, .a = &forms[1], .b = b), NULL, &result), MGVI_ERROR_SIZE, "too few");
    forms[3].indices = (int64_t[]){0, 1};
    ENDS(mgvi_solve_basis_pursuit(&MAKE(mgvi_basis_pursuit, .a = &forms[3], .b = b), NULL, &result), MGVI_ERROR_INVALID, "a: ");
}

void test_family(void) {
    penalties();
    losses();
    path();
    each_target();
    complex_data();
}
