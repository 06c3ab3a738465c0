"""Objects and functions that are written once and run both as Python and as machine code.

Only `native` and `numba_types` import Numba, so a protocol can be loaded and checked without it.
"""
