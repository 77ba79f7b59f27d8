"""Minimal cut sets, path sets and prime implicants."""
