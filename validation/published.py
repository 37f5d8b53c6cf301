"""The results of Sugiyama, Duy and Takeuchi (ICML 2021)."""

ROWS = (50, 100, 150)

# Means of the authors' stored runs, for each of ROWS.
FORWARD_TRIALS = 500
FORWARD_POWER = {
    "model": (0.30, 0.56, 0.73),
    "signs": (0.23, 0.45, 0.66),
    "history": (0.19, 0.31, 0.47),
    "history_signs": (0.14, 0.25, 0.39),
    "split": (0.21, 0.38, 0.58),
}
STEPWISE_TRIALS = 1000
STEPWISE_POWER = {
    10: {"model": (0.25, 0.42, 0.64), "history": (0.15, 0.18, 0.25)},
    20: {"model": (0.24, 0.33, 0.56), "history": (0.08, 0.09, 0.11)},
    50: {"model": (0.18, 0.23, 0.33), "history": (0.08, 0.06, 0.07)},
}
STEPWISE_MEDIAN_LENGTH = {"model": 0.42, "history": 1.02}

# Each real data set, and its response.
RESPONSES = {"housing": "medv", "abalone": "rings", "concrete": "strength"}
# The percentage of differing p-values in which `model` gives the smaller, for each of SUBSAMPLE_ROWS.
SUBSAMPLE_ROWS = (25, 50, 100)
SMALLER_P_VALUES = {
    "forward": {"housing": (56.4, 62.9, 71.3), "abalone": (57.7, 65.1, 71.9), "concrete": (66.8, 70.1, 76.6)},
    "stepwise": {
        "housing": (69.4, 72.7, 78.6),
        "abalone": (75.4, 78.4, 81.4),
        "concrete": (57.1, 60.9, 76.2),
    },
}
