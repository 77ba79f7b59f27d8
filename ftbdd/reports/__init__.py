"""Writes results as text, JSON, CSV and the other output formats."""
