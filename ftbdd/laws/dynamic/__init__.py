"""A dynamic part of a tree as a failure law: explored as a chain, or simulated."""
