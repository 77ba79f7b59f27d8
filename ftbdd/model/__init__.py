"""What the analyst wrote, and its checks."""
