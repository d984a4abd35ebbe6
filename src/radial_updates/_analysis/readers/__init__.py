"""Reading the chain files that users bring."""
