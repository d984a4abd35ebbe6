"""The paper itself, for a radius alone: formulas, substitutions, proposals and the walk."""
