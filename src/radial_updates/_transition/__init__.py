"""The one transition of ``sample``: pure functions of arrays, which NumPy runs and JAX compiles."""
