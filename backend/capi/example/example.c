#include <stdio.h>

#include <mgvi.h>

/* F(x) = (x0 + x1 - q0, x1 - x0 - q1) is monotone, but is not a gradient. */
static int spiral(void *user, double *dst, const double *x, int64_t n) {
    const double *q = (const double *)user;
    if (n != 2) return 1;
    dst[0] = x[0] + x[1] - q[0];
    dst[1] = x[1] - x[0] - q[1];
    return 0;
}

int main(void) {
    if (mgvi_abi_version() != MGVI_ABI_VERSION) return 1;

    double x[2];
    mgvi_result result = {.struct_size = sizeof result, .x = {x, 2}};

    /* A lasso with three rows and two columns. */
    const double values[] = {1, 0, 0, 1, 1, 1}, b[] = {3, -1, 3};
    mgvi_matrix a = {.struct_size = sizeof a, .rows = 3, .cols = 2, .values = values, .value_count = 6};
    mgvi_lasso lasso = {.struct_size = sizeof lasso, .a = &a, .b = {b, 3}, .lambda = 1};
    if (mgvi_solve_lasso(&lasso, NULL, &result) != MGVI_OK) {
        fprintf(stderr, "%s\n", result.message);
        return 1;
    }
    printf("lasso: x = (%.3f, %.3f), objective %.3f\n", x[0], x[1], result.objective);

    /* A variational inequality over the unit square. */
    double q[] = {1.5, 2};
    mgvi_theta box = {.struct_size = sizeof box, .json = "{\"kind\": \"box\", \"lower\": 0, \"upper\": 1}"};
    mgvi_problem problem = {.struct_size = sizeof problem, .size = 2, .f = spiral, .user = q, .theta = &box};
    mgvi_settings settings = {.struct_size = sizeof settings, .method = "gem", .time_limit = 10};
    mgvi_solve(&problem, &settings, &result);
    printf("callback: x = (%.3f, %.3f), %s\n", x[0], x[1], mgvi_status_name(result.status));

    /* Bad input gets a code and a message. */
    lasso.b.size = 2;
    if (mgvi_solve_lasso(&lasso, NULL, &result) == MGVI_ERROR_SIZE) printf("bad size: %s\n", result.message);
    lasso.a = NULL;
    if (mgvi_solve_lasso(&lasso, NULL, &result) == MGVI_ERROR_NULL) printf("null pointer: %s\n", result.message);
    return 0;
}
