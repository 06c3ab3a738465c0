"""Stepping through one run."""
