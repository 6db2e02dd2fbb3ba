import os
from pathlib import Path

import numpy as np
import pytest


@pytest.fixture(scope="session")
def shared():
    """The folder of real data."""
    if not os.environ.get("MGVI_DATA"):
        pytest.skip("MGVI_DATA is not set")
    return Path(os.environ["MGVI_DATA"])


@pytest.fixture
def data():
    """A regression with uncentred columns, about half of whose entries are zero."""
    rng = np.random.default_rng(0)
    X = (rng.standard_normal((60, 25)) + 0.5) * (rng.random((60, 25)) < 0.5)
    return X, X[:, :4] @ [3, -2, 1.5, -1] + 4 + 0.5 * rng.standard_normal(60)
