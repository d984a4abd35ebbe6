"""The ``radial-updates`` command."""
