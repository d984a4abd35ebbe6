"""Tell the user what warm-up found, as the draws bear it out."""
