"""The lasso, with p-values and intervals: python -m benchmarks.lasso [PART ...]

The parts are peers and growth. Without any, both run. `make peers` installs parametric-si, and R with
glmnet comes from the system.
"""

from benchmarks.engine import compare
from benchmarks.jobs import Job, duration, print_row, run_parts, seconds
from benchmarks.peers import cv_glmnet, parametric_si

CROSS_VALIDATED = {"method": "lasso_cv"}


def peers() -> None:
    print_row("job", "poststep", "peer", "ratio", "target", "largest gap in p", header=True)
    compare(Job(250, 50, 5, {"method": "lasso", "penalty": 0.1, "sigma": 1}), parametric_si, 0.01)
    compare(Job(1000, 200, 10, CROSS_VALIDATED), cv_glmnet, 10)


def growth() -> None:
    print_row("job", "columns selected", "time", header=True)
    for job in (
        Job(1000, 200, 10, {"method": "lasso", "penalty": 0.02}),
        Job(500, 10_000, 10, {"method": "lasso", "penalty": 0.12, "sigma": 1}),
        Job(500, 10_000, 10, {"method": "lasso", "penalty": 0.12, "sigma": "lasso"}),
        Job(100_000, 200, 25, CROSS_VALIDATED),
        Job(1000, 200, 10, CROSS_VALIDATED, correlation=0.9),
        Job(1000, 500, 10, CROSS_VALIDATED),
        *(Job(rows, 10, 5, {**CROSS_VALIDATED, "folds": rows}) for rows in (100, 400, 1000)),
        Job(200, 1000, 10, {**CROSS_VALIDATED, "sigma": 1}),
        Job(200, 5000, 10, {**CROSS_VALIDATED, "sigma": 1}),
    ):
        X, y = job.data(0)
        print_row(job, len(job.run(X, y).coefficients), duration(seconds(job.run, X, y)))


if __name__ == "__main__":
    run_parts(__doc__, peers, growth)
