"""The frequency of a plant's end states, and what makes it up."""
