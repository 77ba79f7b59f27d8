"""What-if studies: a grid of cases, and a tornado chart."""
