"""The steps of the pipeline. Run one by hand as ``python -m scripts.<experiment>.<step>``."""

import os

# A notebook exports a backend that this Python may lack. Figures go to files, and need none.
os.environ.pop("MPLBACKEND", None)
