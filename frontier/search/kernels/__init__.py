"""The search's compiled loops. Each does the work of the NumPy code that its docstring names."""
