"""LogisticRegression."""

import numbers
import warnings
from collections.abc import Mapping
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special
from sklearn.base import ClassifierMixin

from . import _abi, _parameters, _paths, _validation
from ._base import LinearModel
from ._marshal import Floats, Matrix
from ._parameters import is_number, is_word

_Self = TypeVar("_Self", bound="LogisticRegression")


class LogisticRegression(ClassifierMixin, LinearModel):
    """Sparse logistic regression, in place of celer's LogisticRegression. It takes scikit-learn's parameters too.

    Minimises Σ sample_weight·(negative log-likelihood) + (r·‖w‖₁ + (1 − r)·‖w‖²/2)/C. The intercept has no penalty.

    Parameters
    ----------
    C : float, default=1.0
    alpha : float or None, default=None
        1/C, in its place. Unlike that of the regressors it is not divided by the number of samples.
    penalty : {"l1", "l2", "elasticnet", None}, default="l1"
        r is 0 for "l2", and otherwise l1_ratio. None, like C=inf, fits without a penalty, which separable classes do
        not allow.
    l1_ratio : float, default=1.0
    fit_intercept : bool, default=False
    class_weight : dict, "balanced" or None, default=None
        Multiplies the weight of each class's samples.
    multi_class : {"auto", "multinomial", "ovr"}, default="auto"
        For more than two classes: one multinomial model, or with "ovr" each class against the rest, as in celer.
    tol, max_iter, warm_start
        As in ElasticNet.
    solver, verbose, max_epochs, p0, dual, intercept_scaling, n_jobs, random_state
        Accepted, and without effect.

    Attributes
    ----------
    classes_ : ndarray of shape (n_classes,), sorted
    coef_ : ndarray of shape (1, n_features) for two classes, or (n_classes, n_features)
    intercept_ : ndarray with an entry for each row of coef_
    dual_gap_, n_iter_ : ndarray with an entry for each model that was fitted
        The gap is that of the objective divided by C and by the total weight.
    n_features_in_, feature_names_in_
    """

    _rules = _parameters.RULES | _parameters.CELER_RULES | {
        # "deprecated" is the default of some releases of scikit-learn, and stands for ours.
        "C": (
            lambda v: isinstance(v, numbers.Real) and float(v) > 0 or is_word(v, "deprecated"),
            "a float in the range (0, inf]"),
        "alpha": (lambda v: v is None or is_number(v), "a float in the range [0, inf) or None"),
        "penalty": (
            lambda v: v is None or is_word(v, "auto", "l1", "l2", "elasticnet", "none", "deprecated"),
            "a str among {'l1', 'l2', 'elasticnet'} or None"),
        "l1_ratio": (lambda v: v is None or is_number(v, 1), "a float in the range [0, 1] or None"),
        "class_weight": (
            lambda v: v is None or is_word(v, "balanced") or isinstance(v, Mapping) and all(map(is_number, v.values())),
            "a dict of floats in the range [0, inf), 'balanced' or None"),
        "multi_class": (
            lambda v: is_word(v, "auto", "multinomial", "ovr", "deprecated"),
            "a str among {'auto', 'multinomial', 'ovr'}"),
    }
    _pace = 40

    def __init__(
        self, C: float = 1.0, penalty: str | None = "l1", solver: str = "celer-pn", tol: float = 1e-4,
        fit_intercept: bool = False, max_iter: int = 50, verbose: int = False, max_epochs: int = 50000, p0: int = 10,
        warm_start: bool = False, *, alpha: float | None = None, l1_ratio: float | None = 1.0,
        class_weight: Any = None, multi_class: str = "auto", dual: bool = False, intercept_scaling: float = 1,
        n_jobs: int | None = None, random_state: Any = None,
    ) -> None:
        self.C = C
        self.penalty = penalty
        self.solver = solver
        self.tol = tol
        self.fit_intercept = fit_intercept
        self.max_iter = max_iter
        self.verbose = verbose
        self.max_epochs = max_epochs
        self.p0 = p0
        self.warm_start = warm_start
        self.alpha = alpha
        self.l1_ratio = l1_ratio
        self.class_weight = class_weight
        self.multi_class = multi_class
        self.dual = dual
        self.intercept_scaling = intercept_scaling
        self.n_jobs = n_jobs
        self.random_state = random_state

    def fit(self: _Self, X: Matrix, y: ArrayLike, sample_weight: ArrayLike | None = None) -> _Self:
        """Fit the labels y, which may be of any type that can be sorted."""
        X, names = self._begin_fit(X)
        rows, cols = X.shape
        classes, codes = _validation.labels(self, y, rows)
        weights = self._sample_weights(sample_weight, classes, codes)
        alpha, l1_ratio = self._strength() / (rows if weights is None else float(weights.sum())), self._l1_ratio()

        k = len(classes) if len(classes) > 2 else 1
        if k == 1 and self.multi_class == "multinomial":
            warnings.warn(
                "multi_class='multinomial' has no effect on two classes: coef_ holds the log-odds, "
                "where scikit-learn halves them and the ridge penalty", stacklevel=2)
        start, weights = self._start(k, cols), _validation.weights(weights, rows)
        if k > 1 and self.multi_class != "ovr":
            problem, targets = self._regression(X, weights, loss=_abi.LOSS_MULTINOMIAL, width=k), codes[None]
        else:
            problem = self._regression(X, weights, loss=_abi.LOSS_LOGISTIC)
            targets = codes == np.arange(len(classes))[-k:, None]
        starts = [None] * len(targets) if start is None else np.split(start, len(targets))
        coefs, intercepts, gaps, n_iters = map(np.concatenate, zip(*(
            problem.fit(target.astype(float), alpha, l1_ratio, x) for target, x in zip(targets, starts))))
        self.classes_, self.dual_gap_, self.n_iter_ = classes, gaps.astype(X.dtype), n_iters
        self.coef_, self.intercept_ = coefs.astype(X.dtype), intercepts.astype(X.dtype)
        self._end_fit(X, names)
        return self

    def path(
        self, X: Matrix, y: ArrayLike, Cs: ArrayLike, solver: str | None = None, coef_init: ArrayLike | None = None,
        *, sample_weight: ArrayLike | None = None, return_intercepts: bool = False,
    ) -> tuple[Floats, ...]:
        """Fit at each of Cs, far faster than one by one. Return the coefficients, the gaps, and perhaps the intercepts.

        The last axis of each follows Cs. With more than two classes, the first is the class. solver has no effect.
        """
        X = self._begin_fit(X)[0]
        classes, codes = _validation.labels(self, y, X.shape[0])
        k = len(classes) if len(classes) > 2 else 1
        if self.penalty in (None, "none") or self.alpha not in (None, 1):
            raise ValueError("path sets the penalty's strength by Cs, so it needs a penalty and no alpha.")
        if k > 1 and self.multi_class == "ovr":
            raise ValueError("With multi_class='ovr', path takes only two classes.")
        weights = self._sample_weights(sample_weight, classes, codes)
        alphas = _paths.strengths(Cs, inverse=True) / (len(codes) if weights is None else float(weights.sum()))
        loss = _abi.LOSS_MULTINOMIAL if k > 1 else _abi.LOSS_LOGISTIC
        problem = self._regression(X, _validation.weights(weights, len(codes)), loss=loss, width=k)
        labels = codes.astype(float)
        coefs, intercepts, gaps = _paths.at_each(problem, X, labels, alphas, self._l1_ratio(), coef_init, k)
        return (coefs, gaps, intercepts) if return_intercepts else (coefs, gaps)

    def decision_function(self, X: Matrix) -> NDArray[Any]:
        """Return the log-odds of the last of two classes, or else a score for each class."""
        scores = self._linear_prediction(X)
        return scores[:, 0] if scores.shape[1] == 1 else scores

    def predict(self, X: Matrix) -> NDArray[Any]:
        """Return the likeliest class of each sample."""
        scores = self.decision_function(X)
        return np.asarray(self.classes_[(scores > 0).astype(int) if scores.ndim == 1 else scores.argmax(axis=1)])

    def predict_log_proba(self, X: Matrix) -> NDArray[Any]:
        """Return the logarithm of predict_proba, without underflow."""
        scores = self.decision_function(X)
        if scores.ndim == 1:
            return np.asarray(special.log_expit(np.column_stack([-scores, scores])))
        against_the_rest = len(self.n_iter_) > 1
        return np.asarray(special.log_softmax(special.log_expit(scores) if against_the_rest else scores, axis=1))

    def predict_proba(self, X: Matrix) -> NDArray[Any]:
        """Return the probability of each class, in the order of classes_."""
        return np.asarray(np.exp(self.predict_log_proba(X)))

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.classifier_tags.poor_score = not self.fit_intercept  # no class can then be favoured everywhere
        return tags

    def _more_tags(self) -> dict[str, Any]:
        return {"poor_score": not self.fit_intercept}

    def _strength(self) -> float:
        by_c = 1.0 if isinstance(self.C, str) else 1 / float(self.C)
        if by_c != 1 and self.alpha not in (None, 1):
            raise ValueError("Set either alpha or C, but not both.")
        return 0 if self.penalty in (None, "none") else by_c * float(1 if self.alpha is None else self.alpha)

    def _l1_ratio(self) -> float:
        if self.penalty == "l2":
            return 0
        # scikit-learn 1.8 and 1.9 read this pair the other way; later ones have alpha, and no penalty.
        if self.penalty == "l1" and self.l1_ratio == 0 and self.alpha is None:
            warnings.warn("l1_ratio=0 overrides penalty='l1'; give penalty='l2' if that is meant", stacklevel=3)
        return 1 if self.l1_ratio is None else float(self.l1_ratio)

    def _sample_weights(self, sample_weight: Any, classes: NDArray[Any], codes: NDArray[Any]) -> Floats | None:
        """Return the weights as they multiply the loss, those of the classes included."""
        if sample_weight is None and self.class_weight is None:
            return None
        if sample_weight is None or isinstance(sample_weight, numbers.Real):
            sample_weight = np.full(len(codes), 1 if sample_weight is None else sample_weight)
        weights = _validation.unscaled_weights(sample_weight, len(codes))
        if is_word(self.class_weight, "balanced"):
            totals = np.bincount(codes, weights)
            factors = totals.mean() / np.where(totals > 0, totals, 1)
        else:
            given = self.class_weight or {}
            unweighted = [label for label in classes.tolist() if label not in given]
            if unweighted and given.keys() - set(classes):  # either alone is no mistake
                raise ValueError(f"The classes, {unweighted}, are not in class_weight")
            factors = np.array([given.get(label, 1.0) for label in classes])
        return _validation.unscaled_weights(weights * factors[codes], len(codes))
