"""The style of all figures, and the panels that commands and experiments share."""
