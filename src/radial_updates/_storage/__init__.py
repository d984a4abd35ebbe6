"""Our own files: chains, tables and settings, each written whole or not at all."""
