"""The chains that only the claims need: each module samples, then tabulates beside the exact."""
