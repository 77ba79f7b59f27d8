"""Families of sets as zero-suppressed diagrams: cut sets and prime implicants."""
