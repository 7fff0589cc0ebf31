"""Checks the engine's table of known functions against what GHC computes on boundary values."""
