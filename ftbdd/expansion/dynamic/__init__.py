"""Dynamic gates become events whose laws are Markov chains."""
