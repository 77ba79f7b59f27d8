"""Curves over time, and the measures of lifetime and availability."""
