"""What the analyst wrote: collected in a draft, checked once, then frozen."""
