"""Frames, the fence and the moves: plain loops that numba compiles once for every model."""
