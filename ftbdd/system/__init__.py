"""What the operating system allows, and child processes."""
