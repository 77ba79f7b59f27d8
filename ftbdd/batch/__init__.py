"""Analyses many models, each in a worker process, and writes their reports and a summary."""
