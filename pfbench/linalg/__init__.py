"""Ordering and sparse factorisation of matrices of 2x2 blocks. Nothing here knows of power."""
