"""Sampling of uncertain data."""
