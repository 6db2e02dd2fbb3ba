"""Lasso, ElasticNet and LassoCV, with scikit-learn's as the reference."""

import tracemalloc
import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from reference import WEIGHTS, assert_alike, both, grid_of
from scipy import sparse
from sklearn import linear_model
from sklearn.exceptions import ConvergenceWarning
from sklearn.model_selection import GridSearchCV, PredefinedSplit, ShuffleSplit
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import mgvi

NAMES = ["Lasso", "ElasticNet", "LassoCV"]


def test_positive_grid(data):
    X, y = data
    y = X[:, 1] - 5000 * X[:, 0]
    X = np.column_stack([X[:, 0], X[:, 1] - linear_model.LinearRegression().fit(X[:, :1], X[:, 1]).predict(X[:, :1])])
    top = (X.T @ (y - y.mean())).max() / len(y)
    assert mgvi.LassoCV(positive=True).fit(X, y).alphas_[0] == pytest.approx(top)
    assert top < 1e-3 * mgvi.LassoCV().fit(X, y).alphas_[0]


@pytest.mark.parametrize("tol", [1, 10, 0.1])
def test_loose_tolerance(data, tol):
    assert_alike(mgvi.Lasso(0.1, tol=tol).fit(*data), both("Lasso", *data, alpha=0.1)[1])


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("form", [np.array, np.asfortranarray, sparse.csr_matrix, sparse.csc_matrix, sparse.coo_matrix])
@pytest.mark.parametrize("weights", [None, WEIGHTS], ids=["plain", "weighted"])
@pytest.mark.parametrize("options", [{}, {"fit_intercept": False}, {"positive": True}], ids=str)
def test_matches_scikit_learn(data, name, form, weights, options):
    X, y = data
    penalty = grid_of(12) if name == "LassoCV" else {"alpha": 0.1}
    ours, theirs = both(name, form(X), y, weights, **options, **penalty)
    assert_alike(ours, theirs)
    assert_allclose(ours.predict(form(X)), theirs.predict(X), atol=1e-3)
    if name == "LassoCV":
        assert_allclose(ours.alphas_, theirs.alphas_, rtol=1e-12)
        assert_allclose(ours.mse_path_, theirs.mse_path_, rtol=1e-3)
        assert ours.alpha_ == pytest.approx(theirs.alpha_)


@pytest.mark.parametrize("file", ["diabetes64", "diabetes_raw", "riboflavin"])
def test_shared_data(shared, file):
    table = np.loadtxt(shared / "regression" / f"{file}.csv", delimiter=",", skiprows=1)
    X, y = table[:, :-1], table[:, -1]
    top = abs(X.T @ (y - y.mean())).max() / len(y)
    for name, share in [("Lasso", 0.1), ("Lasso", 0.01), ("ElasticNet", 0.05)]:
        ours, exact = both(name, X, y, alpha=share * top)
        assert_alike(ours, exact)
        default = getattr(linear_model, name)(alpha=share * top, max_iter=10**5).fit(X, y)
        error, their_error = (abs(fit.coef_ - exact.coef_).max() for fit in (ours, default))
        assert error <= their_error + 1e-9 * abs(exact.coef_).max()

    ours = mgvi.LassoCV(n_alphas=10, eps=0.02, cv=3).fit(X, y)
    theirs = linear_model.LassoCV(**grid_of(10), eps=0.02, cv=3, tol=1e-8, max_iter=10**5).fit(X, y)
    assert ours.alpha_ == pytest.approx(theirs.alpha_)
    assert_allclose(ours.mse_path_, theirs.mse_path_, rtol=1e-3)
    assert_alike(ours, theirs)
    assert mgvi.LassoCV().fit(X, y).mse_path_.shape == (100, 5)  # and without a warning


def objective(model, X, y):
    r = y - X.astype(np.longdouble) @ model.coef_ - model.intercept_
    return r @ r / (2 * len(y)) + model.alpha * abs(model.coef_).sum()


@pytest.mark.parametrize("tol", [10, 1e-1, 1e-2, 1e-4, 1e-7, 1e-12])
@pytest.mark.parametrize("spread", [0, 3])
def test_as_near_as_scikit_learn(data, tol, spread):
    X, y = data[0] * np.logspace(-spread, spread, 25), data[1] + 10**spread * data[0][:, 9]
    for alpha in 1, 0.1, 1e-3:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ConvergenceWarning)
            theirs = linear_model.Lasso(alpha, tol=tol).fit(X, y)
        assert objective(mgvi.Lasso(alpha, tol=tol).fit(X, y), X, y) <= objective(theirs, X, y) * (1 + 1e-12)


def test_warns_if_further_off(shared):
    table = np.loadtxt(shared / "hard" / "powers.csv", delimiter=",", skiprows=1)
    X, y = table[:, :-1], table[:, -1]
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        model = mgvi.Lasso(10 / len(y)).fit(X, y)
    excess = objective(model, X, y) - 1.54585 / len(y)
    assert excess <= 0 or caught and model.dual_gap_ >= excess


@pytest.mark.parametrize("targets", [1, 3])
@pytest.mark.parametrize("fit_intercept", [True, False])
def test_several_targets(data, targets, fit_intercept):
    X, y = data
    Y = np.column_stack([y, 1 - y, X[:, 7] + 2])[:, :targets]
    ours, theirs = both("ElasticNet", X, Y, WEIGHTS, alpha=0.1, l1_ratio=0.8, fit_intercept=fit_intercept)
    assert_alike(ours, theirs)
    assert ours.predict(X).shape == theirs.predict(X).shape
    assert_array_equal(ours.sparse_coef_.toarray(), np.atleast_2d(ours.coef_))


def test_float32(data):
    X, y = (array.astype(np.float32) for array in data)
    ours, exact = mgvi.Lasso(0.1).fit(X, y), mgvi.Lasso(0.1).fit(X.astype(float), y)
    assert ours.coef_.dtype == ours.intercept_.dtype == ours.dual_gap_.dtype == ours.predict(X).dtype == np.float32
    assert_allclose(ours.coef_, exact.coef_, atol=1e-5)


def test_extreme_penalties(data):
    X, y = data
    assert_allclose(mgvi.Lasso(0).fit(X, y).coef_, linear_model.LinearRegression().fit(X, y).coef_, atol=1e-4)
    assert_allclose(mgvi.ElasticNet(1, l1_ratio=0).fit(X, y).coef_, linear_model.Ridge(60).fit(X, y).coef_, atol=1e-4)
    for fit in mgvi.Lasso(1e6).fit(X, y), mgvi.LassoCV().fit(X, np.full(60, y.mean())):
        assert not fit.coef_.any() and fit.intercept_ == pytest.approx(y.mean())
    for tol in 0, 1e-15, 1e-10:
        assert_alike(mgvi.Lasso(0.1, tol=tol).fit(X, y), both("Lasso", X, y, alpha=0.1)[1], 1e-6)


def test_warm_start(data):
    X, y = data
    model = mgvi.Lasso(0.01, warm_start=True).fit(X, y)
    first, cold = model.coef_, model.n_iter_
    kept = first.copy()
    assert model.fit(X, y).n_iter_ == 1 < cold
    assert_alike(model.set_params(alpha=0.2).fit(X, y), mgvi.Lasso(0.2).fit(X, y))
    assert_array_equal(first, kept)
    assert model.fit(X[:, :5], y).coef_.shape == (5,)
    assert model.set_params(warm_start=False, alpha=0.01).fit(X, y).fit(X, y).n_iter_ == cold


def test_iteration_limit(data):
    X, y = data
    with pytest.warns(ConvergenceWarning, match="did not converge") as caught:
        early = mgvi.Lasso(0.01, max_iter=2).fit(X, y, WEIGHTS)
    assert caught[0].filename == __file__ and early.n_iter_ == 2

    # The gap in scikit-learn's units, at the rescaled residual.
    w = WEIGHTS / WEIGHTS.sum()
    r, centred = y - early.predict(X), y - w @ y
    dual = r * min(1, 0.01 / abs(X.T @ (w * r)).max())
    gap = w @ r**2 / 2 + 0.01 * abs(early.coef_).sum() - w @ (dual * centred - dual**2 / 2)
    assert early.dual_gap_ == pytest.approx(gap)

    full = mgvi.Lasso(0.01).fit(X, y)
    assert_array_equal(mgvi.Lasso(0.01, max_iter=full.n_iter_).fit(X, y).coef_, full.coef_)
    with pytest.warns(ConvergenceWarning):
        mgvi.LassoCV(max_iter=1).fit(X, y)


def test_cross_validation_options(data):
    X, y = data
    mask = np.arange(60) % 3 > 0
    shuffled = ShuffleSplit(4, test_size=0.3, train_size=0.5, random_state=0)
    for cv in 3, shuffled, [(mask, ~mask)], [(range(40), [-1, -2])]:
        ours, theirs = both("LassoCV", X, y, alphas=[0.01, 1, 0.1], cv=cv, n_jobs=2)
        assert_alike(ours, theirs)
        assert_array_equal(ours.alphas_, [1, 0.1, 0.01])
        assert_allclose(ours.mse_path_, theirs.mse_path_, rtol=1e-3)
    sliced, listed = (mgvi.LassoCV(cv=[(kind(0, 60, 2), kind(1, 60, 2))]).fit(X, y) for kind in (slice, range))
    assert_array_equal(sliced.mse_path_, listed.mse_path_)
    assert len(mgvi.LassoCV(alphas=7).fit(X, y).alphas_) == 7


def test_weights_repeat_samples_in_cross_validation(data):
    X, y = data
    counts, fold = np.arange(60) % 4, np.arange(60) // 20
    weighted = mgvi.LassoCV(alphas=[1, 0.1, 0.01], cv=PredefinedSplit(fold)).fit(X, y, counts)
    X, y, fold = (np.repeat(array, counts, axis=0) for array in (X, y, fold))
    repeated = mgvi.LassoCV(alphas=[1, 0.1, 0.01], cv=PredefinedSplit(fold)).fit(X, y)
    assert_alike(weighted, repeated)
    assert_allclose(weighted.mse_path_, repeated.mse_path_, rtol=1e-4)


@pytest.mark.parametrize("name, parameter, values", [
    ("Lasso", "alpha", [0.01, 0.1, 1]), ("ElasticNet", "l1_ratio", [0.2, 0.9]), ("LassoCV", "eps", [0.5, 0.01])])
def test_grid_search_in_workers(data, name, parameter, values):
    ours, theirs = (
        GridSearchCV(
            make_pipeline(StandardScaler(), getattr(module, name)(tol=1e-6)), {f"{name.lower()}__{parameter}": values},
            n_jobs=jobs, error_score="raise").fit(*data)
        for module, jobs in ((mgvi, 2), (linear_model, 1)))
    assert ours.best_params_ == theirs.best_params_
    assert_allclose(ours.cv_results_["mean_test_score"], theirs.cv_results_["mean_test_score"], atol=1e-4)


@pytest.mark.parametrize("form", [
    np.array, np.asfortranarray, np.float32, lambda X: X[::2, 3:], sparse.csr_matrix, sparse.csc_matrix, pd.DataFrame])
def test_x_is_not_copied(form):
    X = form(np.random.default_rng(0).standard_normal((600, 400)))
    y = np.arange(X.shape[0], dtype=float)
    tracemalloc.start()
    try:
        mgvi.Lasso(20).fit(X, y)
        assert tracemalloc.get_traced_memory()[1] < X.shape[0] * X.shape[1]
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("name", NAMES)
def test_bad_data(data, name):
    X, y = data
    model = getattr(mgvi, name)()
    holed = X.copy()
    holed[-1, -1] = np.nan
    for words, args in [
        ("X contains NaN", (holed, y)), ("X contains NaN", (sparse.csr_matrix(holed), y)),
        ("X contains NaN", (holed, y, np.arange(60) < 59)), ("X contains NaN", (holed, np.zeros(60))),
        ("y contains NaN", (X, holed[:, -1])),
        ("inconsistent", (X, y[1:])), ("Negative", (X, y, -WEIGHTS)), ("non-zero", (X, y, 0 * WEIGHTS)),
        ("column 1|large", (X * 1e200, y)), ("large", (X, y * 1e200)),
    ]:
        with pytest.raises(ValueError, match=words), warnings.catch_warnings():
            warnings.simplefilter("ignore", RuntimeWarning)
            model.fit(*args)
    assert not [key for key in vars(model) if key.endswith("_")]


@pytest.mark.parametrize("form", [np.array, np.asfortranarray, sparse.csr_matrix, sparse.csc_matrix])
@pytest.mark.parametrize("rows", [20, 60])
def test_targets_together_are_as_each_alone(data, form, rows):
    X, rng = form(data[0][:rows]), np.random.default_rng(1)
    Y, weights = X @ rng.standard_normal((25, 20)) + rng.standard_normal((rows, 20)), rng.random(rows)
    Y[:, 3] = 7
    together = mgvi.ElasticNet(0.1, tol=1e-6, warm_start=True).fit(X, Y, sample_weight=weights)
    for y, coef, intercept in zip(Y.T, together.coef_, together.intercept_):
        alone = mgvi.ElasticNet(0.1, tol=1e-6).fit(X, y, sample_weight=weights)
        np.testing.assert_allclose([*coef, intercept], [*alone.coef_, alone.intercept_], atol=1e-5)
    assert max(together.n_iter_) > 1 and max(together.fit(X, Y, sample_weight=weights).n_iter_) == 1


def test_only_the_chosen_fit_warns(data):
    with pytest.warns(ConvergenceWarning) as caught:
        mgvi.ElasticNetCV(l1_ratio=[0.3, 0.6, 1], alphas=[0.1, 0.01], max_iter=1).fit(*data)
    assert len(caught) == 3 + 1  # for the folds of each l1_ratio, and for the fit
