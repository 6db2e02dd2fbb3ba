"""Times Lasso.fit from the installed package beside model.Lasso in Go, on the same data and to the same gap.

The two take turns, a few solves at a time, so that both meet the same noise.
"""

import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median
from subprocess import PIPE

import numpy as np
from numpy.typing import NDArray

import mgvi

ROWS, COLS, SUPPORT, CORRELATION = 500, 5000, 50, 0.6
TURNS, SOLVES = 15, 6

Floats = NDArray[np.float64]
Solver = Callable[[float], tuple[list[float], float]]  # from λ to the seconds of each solve, and the objective


def problem() -> tuple[Floats, Floats]:
    rng = np.random.default_rng(1)
    X = rng.standard_normal((ROWS, COLS))
    for j in range(1, COLS):
        X[:, j] = CORRELATION * X[:, j - 1] + np.sqrt(1 - CORRELATION**2) * X[:, j]
    truth = np.zeros(COLS)
    truth[rng.choice(COLS, SUPPORT, replace=False)] = rng.standard_normal(SUPPORT)
    return X, X @ truth + rng.standard_normal(ROWS)


def in_python(X: Floats, y: Floats) -> Solver:
    def solve(lam: float) -> tuple[list[float], float]:
        seconds = []
        for _ in range(SOLVES):
            start = time.perf_counter()
            fit = mgvi.Lasso(alpha=lam / ROWS).fit(X, y)  # the default tol aims for Go's default gap
            seconds.append(time.perf_counter() - start)
        used = fit.coef_ != 0  # avoids BLAS, whose threads would spin into the next timing
        residual = y - (X[:, used] * fit.coef_[used]).sum(axis=1) - fit.intercept_
        return seconds, (residual**2).sum() / 2 + lam * abs(fit.coef_).sum()

    return solve


def in_go(process: "subprocess.Popen[str]") -> Solver:
    def solve(lam: float) -> tuple[list[float], float]:
        assert process.stdin and process.stdout
        print(lam, SOLVES, file=process.stdin, flush=True)
        *seconds, objective = map(float, process.stdout.readline().split())
        return seconds, objective

    return solve


def compare(solvers: list[Solver], lam: float) -> list[float]:
    """Return each solver's median time, leaving out the first solve of a turn, which refills the caches."""
    times: list[list[float]] = [[] for _ in solvers]
    expected = solvers[0](lam)[1]
    for _ in range(TURNS):
        for solve, record in zip(solvers, times):
            seconds, objective = solve(lam)
            if not abs(objective - expected) <= 1e-9 * expected:
                raise SystemExit(f"the objectives differ: {objective} and {expected}")
            record += seconds[1:]
    return [median(record) for record in times]


def main() -> None:
    X, y = problem()
    largest = abs(X.T @ (y - y.mean())).max()
    with tempfile.TemporaryDirectory() as folder:
        program, matrix, response = (Path(folder, name) for name in ("lasso", "X.npy", "y.npy"))
        np.save(matrix, X)
        np.save(response, y)
        subprocess.run(["go", "build", "-o", program], cwd=Path(__file__).parent, check=True)
        with subprocess.Popen([program, matrix, response], stdin=PIPE, stdout=PIPE, text=True) as go:
            print("| λ over the largest | Go | Python | ratio |\n|---|---|---|---|")
            for share in 20, 100:
                native, wrapped = compare([in_go(go), in_python(X, y)], largest / share)
                print(f"| 1/{share} | {1e3 * native:.2f} ms | {1e3 * wrapped:.2f} ms | {wrapped / native:.2f} |")


if __name__ == "__main__":
    main()
