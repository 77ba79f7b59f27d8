"""What differs between two models, or two stored results."""
