"""The columns of the tables that have a row for each term, and so for each move from a model."""

# In a table of moves:
STATE = 0
BARRED, UNFITTED_ADDITION, UNFITTED_DROP, UNBOUNDED, FITTED = range(5)
# A move is made only if its gain is above THRESHOLD. Then the highest PRIORITY wins, which is 0 or 1, and
# among those the highest SCALE·gain − COST.
THRESHOLD, PRIORITY, SCALE, COST = 1, 2, 3, 4
LEFT, RIGHT = 5, 8  # at each end of a cell: the gain, its slope and its curvature
TABLE_WIDTH = 11

# In a table of score statistics, taken at some t₀:
CONSTANT, LINEAR, SQUARE = 0, 1, 2  # the statistic as a quadratic in t − t₀
MAX_CHANGE = 3  # of its step; infinite where there is no bound
ROUGH_CHANGE, ROUGH_SLOPE = 4, 5  # a looser bound on that, and how fast it can grow with |t − t₀|
STATISTICS_WIDTH = 6
