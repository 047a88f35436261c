"""Every tolerance of the engine.

They apply to the scaled problem, in which the largest variance, the range of returns and each
row's largest coefficient are 1, and they grow with the size of the solution.
"""

# The KKT equations are refined until they hold this well: some tens of roundings.
RESIDUAL = 2e-14
# A residual this large means that the tableau has decayed, and is computed afresh.
DRIFT = 1e-9
# A limit or a sign counts as broken beyond this. Well above RESIDUAL, so noise makes no event.
EVENT = 1e-12
# A slope below SLOPE_NOISE times the condition number is noise, and leads to no further corner. A
# slope above MOST_SLOPE_NOISE never counts as noise, since the certificate would then fail.
SLOPE_NOISE, MOST_SLOPE_NOISE = 1e-15, 1e-10
# A riskless trade that gains more than this per unit is made, however large it is. One that gains
# less may be put down to rounding, since this is far below CERTIFIED.
NEGLIGIBLE_GAIN = 3e-11
# An event needs no refinement if its breach, and the share of the step before it, exceed this.
CLEAR = 1e-7
# Returns closer than this are tied: 0.1 + 0.2 ties with 0.3.
TIE = 1e-12
# A trade is riskless, and would make the KKT matrix singular, if its variance is below this share
# of what it would be without correlations, or below NO_VARIANCE outright.
FLAT = 1e-13
NO_VARIANCE = 1e-17
# A portfolio's variance below this share of the largest asset's is zero after rounding.
RISKLESS = 1e-14
# A variance below this share of what it would be without correlations is zero too, because a Σ
# saved with thirteen digits is taken as unrounded.
LAST_DIGITS = 1e-11
# However coarsely Σ was rounded, no larger share of that variance counts as zero.
MOST_NOISE = 1e-3
# A smaller pivot has lost digits to cancellation, and is refined before it is judged.
SMALL_PIVOT = 1e-6
# Dividing by a specific variance below the first share of a typical variance loses digits too. It
# is done only where many are that small, and never below the second share.
SPECIFIC_FLOORS = 2e-3, 1e-5
# A smaller entry of a direction, relative to its largest, is a rounded zero.
ZERO_ENTRY = 1e-11
# Limits that miss each other by less than this are taken to meet.
FEASIBLE = 1e-11
# Portfolios closer than this in every weight are one corner.
SAME_POINT = 1e-11
# Segments whose directions differ by less than this are one segment.
STRAIGHT = 1e-10
# The certificate's limit on a breach of the limits, and of the optimality conditions.
CERTIFIED = 1e-9
# The certificate's limit on returns that are out of order, and on the difference between a reported
# return or variance and that of its weights.
CONSISTENT = 1e-11
