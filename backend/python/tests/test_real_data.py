"""The other losses on scikit-learn's bundled data, unscaled, beside its own fits."""

import warnings

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import expit
from sklearn import datasets, linear_model
from sklearn.metrics import log_loss

import mgvi

TOL = 1e-10


def cancer():
    return datasets.load_breast_cancer(return_X_y=True)


def rare_cancer():
    """3% of the tumours are malignant."""
    X, y = cancer()
    rows = np.r_[np.flatnonzero(y == 0)[:11], np.flatnonzero(y == 1)]
    return X[rows], y[rows]


def rare_digit():
    """An eight or not: large enough for the shortcuts of large problems, with constant columns."""
    X, y = datasets.load_digits(return_X_y=True)
    return X, y == 8


def wine():
    return datasets.load_wine(return_X_y=True)


def rare_wine():
    """The last class has 5 of 135 rows."""
    return tuple(part[:135] for part in wine())


def diabetes():
    return datasets.load_diabetes(return_X_y=True, scaled=False)


def assert_same_model(ours, theirs, X, tolerance=1e-4):
    """Each column adds the same to the predictions, whatever its units."""
    terms = theirs.coef_ * X.std(axis=0)
    assert_allclose(ours.coef_ * X.std(axis=0), terms, rtol=0, atol=tolerance * abs(terms).max())


@pytest.mark.parametrize("load", [cancer, rare_cancer, rare_digit])
@pytest.mark.parametrize("class_weight", [None, "balanced"])
def test_logistic_lasso(load, class_weight):
    X, y = load()
    shared = dict(C=0.02, fit_intercept=False, class_weight=class_weight)
    l1 = {"penalty": "l1"} if linear_model.LogisticRegression().get_params().get("penalty") == "l2" else {"l1_ratio": 1}
    theirs = linear_model.LogisticRegression(
        solver="liblinear", tol=1e-8, max_iter=10**4, random_state=0, **l1, **shared).fit(X, y)
    ours = mgvi.LogisticRegression(tol=TOL, **shared).fit(X, y)
    assert_same_model(ours, theirs, X)
    assert ((ours.coef_ == 0) == (theirs.coef_ == 0)).all()
    assert_allclose(ours.predict_proba(X)[:, 1], expit(theirs.decision_function(X)), atol=1e-4)


@pytest.mark.parametrize("load", [cancer, rare_cancer, wine, rare_wine])
def test_logistic_and_multinomial_ridge(load):
    X, y = load()
    centred = X - X.mean(axis=0)  # which changes only the intercept, and lets scikit-learn converge
    with warnings.catch_warnings():  # its older versions' line search ends at rounding, with a warning
        warnings.simplefilter("ignore")
        theirs = linear_model.LogisticRegression(solver="newton-cg", tol=1e-9, max_iter=1000).fit(centred, y)
    ours = mgvi.LogisticRegression(penalty="l2", fit_intercept=True, tol=TOL).fit(X, y)
    assert_same_model(ours, theirs, X)
    assert log_loss(y, ours.predict_proba(X)) == pytest.approx(log_loss(y, theirs.predict_proba(centred)), rel=1e-4)


@pytest.mark.parametrize("alpha", [0, 0.1, 100])
def test_poisson(alpha):
    X, y = diabetes()
    theirs = linear_model.PoissonRegressor(alpha=alpha, solver="newton-cholesky", tol=1e-9).fit(X, y)
    ours = mgvi.PoissonRegressor(alpha=alpha, tol=TOL).fit(X, y)
    assert_same_model(ours, theirs, X)
    assert_allclose(ours.predict(X), theirs.predict(X), rtol=1e-5)


def serum():
    """The six blood measurements from age, sex, weight, pressure and progression."""
    X, y = diabetes()
    return np.column_stack([X[:, :4], y]), X[:, 4:]


@pytest.mark.parametrize("load", [serum, lambda: datasets.load_linnerud(return_X_y=True)], ids=["serum", "linnerud"])
@pytest.mark.parametrize("name", ["MultiTaskLasso", "MultiTaskElasticNet"])
def test_multi_task(load, name):
    X, y = load()
    theirs = getattr(linear_model, name)(alpha=30, tol=1e-12, max_iter=10**6).fit(X, y)
    ours = getattr(mgvi, name)(alpha=30, tol=TOL).fit(X, y)
    assert_same_model(ours, theirs, X)
    assert ((ours.coef_ == 0) == (theirs.coef_ == 0)).all()
    assert_allclose(ours.predict(X), theirs.predict(X), rtol=1e-5)
