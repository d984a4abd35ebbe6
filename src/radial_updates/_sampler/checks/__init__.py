"""From draws to warnings."""
