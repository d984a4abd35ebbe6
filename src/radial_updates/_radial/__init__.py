"""The radius alone: formulas, substitutions, proposals and the compiled walk."""
