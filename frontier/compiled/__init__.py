"""How kernels are declared, compiled by Numba, cached and loaded.

A *kernel* is an inner loop, written in plain Python, that does the work of some NumPy code without
the overhead of its calls. It runs only once it is compiled, and until then that NumPy code does.
"""
