"""Measuring runs, running many of them, and summing them up."""
