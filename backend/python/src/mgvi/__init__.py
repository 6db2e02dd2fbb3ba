"""Lasso estimators for scikit-learn, and solvers for monotone variational inequalities."""

from ._cross_validation import LassoCV
from ._estimators import ElasticNet, Lasso
from ._models import Progress, Result, basis_pursuit, blocks, bpdn, dantzig, game, lcp, solve

__all__ = [
    "ElasticNet", "Lasso", "LassoCV", "Progress", "Result",
    "basis_pursuit", "blocks", "bpdn", "dantzig", "game", "lcp", "solve",
]

# Pickles name a class by its module, and should outlive the private layout.
for _public in (ElasticNet, Lasso, LassoCV, Progress, Result):
    _public.__module__ = __name__
