"""The steps of the pipeline. Run one by hand as ``python -m scripts.<experiment>.<step>``."""
