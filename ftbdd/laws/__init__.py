"""Failure laws, deviates and Markov chains: numbers, with no knowledge of models."""
