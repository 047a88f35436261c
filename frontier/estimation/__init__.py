"""Estimation of expected returns and covariances from a history, and their revision by views."""
