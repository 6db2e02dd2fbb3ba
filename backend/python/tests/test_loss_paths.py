"""The paths of the losses that are not squared, beside single fits."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import sparse

import mgvi


@pytest.mark.parametrize("form", [np.asarray, sparse.csc_matrix])
@pytest.mark.parametrize("classes", [2, 3])
@pytest.mark.parametrize("options", [
    {}, dict(fit_intercept=True, l1_ratio=0.5, class_weight="balanced"), dict(penalty="l2", fit_intercept=True)])
def test_logistic_path_is_the_fit_at_each_c(data, form, classes, options):
    X, Cs, weights = form(data[0]), [0.5, 0.05, 2], 1 + np.arange(60) % 3
    y = np.array(list("cab"))[np.digitize(data[1], [4, 6][:classes - 1])]
    model = mgvi.LogisticRegression(tol=1e-7, **options)
    coefs, gaps, intercepts = model.path(X, y, Cs, sample_weight=weights, return_intercepts=True)
    assert gaps.shape == (3,) and coefs.shape == ((25, 3) if classes == 2 else (3, 25, 3))
    for k, C in enumerate(Cs):
        model.set_params(C=C).fit(X, y, weights)
        assert_allclose(np.atleast_2d(coefs[..., k]), model.coef_, atol=1e-5)
        assert_allclose(intercepts[..., k], model.intercept_, atol=1e-5)
    again, _ = model.path(X, y, Cs, "celer-pn", model.coef_, sample_weight=weights)
    assert_allclose(again, coefs, atol=1e-5)


@pytest.mark.parametrize("l1_ratio", [0, 0.5, 1])
def test_poisson_path_is_the_fit_at_each_alpha(data, l1_ratio):
    X, y, alphas = data[0], np.round(np.abs(data[1])), [0.1, 1, 0]
    more = dict(sample_weight=1 + np.arange(60) % 3, offset=np.linspace(-1, 1, 60))
    model = mgvi.PoissonRegressor(l1_ratio=l1_ratio, tol=1e-7)
    coefs, _, intercepts = model.path(X, y, alphas, **more)
    for k, alpha in enumerate(alphas):
        model.set_params(alpha=alpha).fit(X, y, **more)
        assert_allclose([*coefs[:, k], intercepts[k]], [*model.coef_, model.intercept_], atol=1e-5)


def test_bad_paths_are_refused(data):
    X, y = data[0], np.arange(60) % 3
    for message, call in [
        ("Cs must be", lambda: mgvi.LogisticRegression().path(X, y, [1, 0])),
        ("alphas must be", lambda: mgvi.PoissonRegressor().path(X, y, [])),
        ("alphas must be", lambda: mgvi.PoissonRegressor().path(X, y, [np.inf])),
        ("no alpha", lambda: mgvi.LogisticRegression(alpha=5).path(X, y, [1])),
        ("only two classes", lambda: mgvi.LogisticRegression(multi_class="ovr").path(X, y, [1])),
        ("coef_init has shape", lambda: mgvi.LogisticRegression().path(X, y, [1], coef_init=np.zeros(25))),
    ]:
        with pytest.raises(ValueError, match=message):
            call()
