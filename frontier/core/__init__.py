"""The library's main types and `solve`, with orders, the costs of limits, and infeasibility."""
