"""The critical line method: from a problem as arrays to its certified corner portfolios.

docs/method.md explains the method.
"""
