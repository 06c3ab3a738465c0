"""One run: a SimPy process for each radio and script, and one for the medium, which runs compiled spans of slots."""
