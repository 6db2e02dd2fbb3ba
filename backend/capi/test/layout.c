/* What programs that are already built rely on. Add to this file; change nothing in it. */

#include "test.h"

#define AT(type, field, word) _Static_assert(sizeof(void *) != 8 || offsetof(type, field) == 8 * word, #field " has moved")

AT(mgvi_matrix, format, 1); AT(mgvi_matrix, rows, 2); AT(mgvi_matrix, cols, 3); AT(mgvi_matrix, values, 4);
AT(mgvi_matrix, value_count, 5); AT(mgvi_matrix, value_type, 6); AT(mgvi_matrix, stride, 7);
AT(mgvi_matrix, starts, 8); AT(mgvi_matrix, indices, 9); AT(mgvi_matrix, index_type, 10); AT(mgvi_matrix, apply, 11);
AT(mgvi_matrix, apply_transpose, 12); AT(mgvi_matrix, user, 13);

AT(mgvi_theta, json, 1); AT(mgvi_theta, prox, 2); AT(mgvi_theta, user, 3);

AT(mgvi_progress, iteration, 1); AT(mgvi_progress, residual, 2); AT(mgvi_progress, beta, 3); AT(mgvi_progress, x, 4);

AT(mgvi_settings, tolerance, 1); AT(mgvi_settings, max_iterations, 2); AT(mgvi_settings, time_limit, 3);
AT(mgvi_settings, threads, 4); AT(mgvi_settings, stop, 5); AT(mgvi_settings, method, 6); AT(mgvi_settings, beta, 7);
AT(mgvi_settings, nu, 8); AT(mgvi_settings, mu, 9); AT(mgvi_settings, gamma, 10); AT(mgvi_settings, rho, 11);
AT(mgvi_settings, cancel, 12); AT(mgvi_settings, progress, 13); AT(mgvi_settings, user, 14);
AT(mgvi_settings, progress_interval, 15);

AT(mgvi_result, message, 1); AT(mgvi_result, x, 65); AT(mgvi_result, dual, 67); AT(mgvi_result, status, 69);
AT(mgvi_result, iterations, 70); AT(mgvi_result, residual, 71); AT(mgvi_result, objective, 72);
AT(mgvi_result, intercept, 73); AT(mgvi_result, lambda, 74);

AT(mgvi_problem, size, 1); AT(mgvi_problem, f, 2); AT(mgvi_problem, user, 3); AT(mgvi_problem, gradient, 4);
AT(mgvi_problem, m, 5); AT(mgvi_problem, q, 6); AT(mgvi_problem, theta, 8); AT(mgvi_problem, start, 9);
AT(mgvi_problem, steps, 11); AT(mgvi_problem, multipliers, 13);

AT(mgvi_lasso, a, 1); AT(mgvi_lasso, b, 2); AT(mgvi_lasso, lambda, 4); AT(mgvi_lasso, lambda_ratio, 5);
AT(mgvi_lasso, l2, 6); AT(mgvi_lasso, weights, 7); AT(mgvi_lasso, row_weights, 9); AT(mgvi_lasso, non_negative, 11);
AT(mgvi_lasso, intercept, 12); AT(mgvi_lasso, standardize, 13); AT(mgvi_lasso, start, 14);

AT(mgvi_path, lasso, 1); AT(mgvi_path, lambdas, 2); AT(mgvi_path, count, 4); AT(mgvi_path, min_ratio, 5);
AT(mgvi_path, folds, 6); AT(mgvi_path, train, 7); AT(mgvi_path, test, 8);

AT(mgvi_path_result, x, 1); AT(mgvi_path_result, lambdas, 3); AT(mgvi_path_result, intercepts, 5);
AT(mgvi_path_result, objectives, 7); AT(mgvi_path_result, residuals, 9); AT(mgvi_path_result, statuses, 11);
AT(mgvi_path_result, iterations, 13); AT(mgvi_path_result, fold_errors, 15); AT(mgvi_path_result, mean_errors, 17);
AT(mgvi_path_result, standard_errors, 19); AT(mgvi_path_result, fitted, 21); AT(mgvi_path_result, best, 22);
AT(mgvi_path_result, one_se, 23);

AT(mgvi_group_lasso, a, 1); AT(mgvi_group_lasso, b, 2); AT(mgvi_group_lasso, groups, 4);
AT(mgvi_group_lasso, group_count, 5); AT(mgvi_group_lasso, lambda, 6); AT(mgvi_group_lasso, lambda_ratio, 7);
AT(mgvi_group_lasso, weights, 8); AT(mgvi_group_lasso, intercept, 10); AT(mgvi_group_lasso, start, 11);

AT(mgvi_logistic, a, 1); AT(mgvi_logistic, labels, 2); AT(mgvi_logistic, lambda, 4);
AT(mgvi_logistic, lambda_ratio, 5); AT(mgvi_logistic, weights, 6); AT(mgvi_logistic, intercept, 8);
AT(mgvi_logistic, start, 9);

AT(mgvi_basis_pursuit, a, 1); AT(mgvi_basis_pursuit, b, 2); AT(mgvi_basis_pursuit, start, 4);

AT(mgvi_denoising, a, 1); AT(mgvi_denoising, b, 2); AT(mgvi_denoising, sigma, 4); AT(mgvi_denoising, start, 5);

AT(mgvi_dantzig, a, 1); AT(mgvi_dantzig, b, 2); AT(mgvi_dantzig, delta, 4); AT(mgvi_dantzig, start, 5);

AT(mgvi_blocks, count, 1); AT(mgvi_blocks, matrices, 2); AT(mgvi_blocks, thetas, 3); AT(mgvi_blocks, lower, 4);
AT(mgvi_blocks, upper, 6); AT(mgvi_blocks, equals, 8); AT(mgvi_blocks, start, 10); AT(mgvi_blocks, dual_start, 12);

AT(mgvi_game, a, 1); AT(mgvi_game, start, 2); AT(mgvi_game, dual_start, 4);

AT(mgvi_lcp, m, 1); AT(mgvi_lcp, q, 2); AT(mgvi_lcp, start, 4);

AT(mgvi_basis_pursuit, dual_start, 6); AT(mgvi_denoising, dual_start, 7); AT(mgvi_dantzig, dual_start, 7);

AT(mgvi_blocks, f, 14); AT(mgvi_blocks, user, 15); AT(mgvi_blocks, gradient, 16); AT(mgvi_blocks, m, 17);
AT(mgvi_blocks, q, 18); AT(mgvi_blocks, jacobian, 20);

AT(mgvi_qp, p, 1); AT(mgvi_qp, q, 2); AT(mgvi_qp, constant, 4); AT(mgvi_qp, a, 5); AT(mgvi_qp, lower, 6);
AT(mgvi_qp, upper, 8); AT(mgvi_qp, equals, 10); AT(mgvi_qp, x_lower, 12); AT(mgvi_qp, x_upper, 14);
AT(mgvi_qp, start, 16); AT(mgvi_qp, dual_start, 18);

AT(mgvi_result, intercepts, 75); AT(mgvi_path, regression, 9); AT(mgvi_path, best_only, 10);

AT(mgvi_regression, a, 1); AT(mgvi_regression, b, 2); AT(mgvi_regression, loss, 4); AT(mgvi_regression, targets, 5);
AT(mgvi_regression, offset, 6); AT(mgvi_regression, row_weights, 8); AT(mgvi_regression, lambda, 10);
AT(mgvi_regression, lambda_ratio, 11); AT(mgvi_regression, l2, 12); AT(mgvi_regression, l2_per_lambda, 13);
AT(mgvi_regression, weights, 14); AT(mgvi_regression, groups, 16); AT(mgvi_regression, group_count, 17);
AT(mgvi_regression, group_weights, 18); AT(mgvi_regression, l1_share, 20); AT(mgvi_regression, non_negative, 21);
AT(mgvi_regression, intercept, 22); AT(mgvi_regression, standardize, 23); AT(mgvi_regression, start, 24);

void test_layout(void) {
    CHECK(mgvi_abi_version() == 1);
    CHECK(MGVI_OK == 0 && MGVI_NOT_CONVERGED == 1 && MGVI_ERROR_NULL == -1 && MGVI_ERROR_INTERNAL == -7);
    CHECK(!strcmp(mgvi_status_name(MGVI_STATUS_UNSOLVED), "unsolved"));
    CHECK(!strcmp(mgvi_status_name(MGVI_STATUS_DIVERGED), "diverged"));
    CHECK(!strcmp(mgvi_status_name(-1), "unknown") && !strcmp(mgvi_status_name(8), "unknown"));
}
