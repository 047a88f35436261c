"""Analyses of portfolios and frontiers: outcomes, references, orders, resampling and backtests."""
