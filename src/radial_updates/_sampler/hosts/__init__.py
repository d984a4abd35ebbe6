"""What the adapters to other libraries need in private."""
