"""The covariance Σ, as a matrix or a factor model, behind one interface; and its checks."""
