"""James and Stein's estimate of several means whose errors differ in size."""

import numpy as np

from frontier.arrays import Floats

# A variance of the true means below this share of the sample means' scatter counts as none.
LEAST_SCATTER = 1e-12


def shrunk_means(means: Floats, error_variances: Floats) -> tuple[Floats, Floats]:
    """Shrink means towards their average, and give them with the share of the way each moved.

    Mean i moves the share Vᵢ / (Vᵢ + A), so one with a small error variance Vᵢ stays. A is the
    variance of the true means, at which Σ (mᵢ − m̄)² / (Vᵢ + A) = k − 3, and m̄ weights each by 1 /
    (Vᵢ + A) (Fay and Herriot, 1979). With equal errors the share is (k − 3) V / Σ(m − m̄)², at most
    1.
    """
    from scipy.optimize import brentq  # here, because it is slow to import

    degrees_of_freedom = len(means) - 3
    if degrees_of_freedom <= 0 or not (scatter := float(np.square(means - means.mean()).sum())):
        return means, np.zeros(len(means))

    def average(true_variance: float) -> float:
        precisions = 1 / (error_variances + true_variance)
        return float(precisions @ means / precisions.sum())

    def misfit(true_variance: float) -> float:
        squares = np.square(means - average(true_variance))
        return float((squares / (error_variances + true_variance)).sum()) - degrees_of_freedom

    least, most = LEAST_SCATTER * scatter, 2 * scatter / degrees_of_freedom
    true_variance = least if misfit(least) <= 0 else brentq(misfit, least, most, xtol=least / 100)
    shares = error_variances / (error_variances + true_variance)
    return means + shares * (average(true_variance) - means), shares
