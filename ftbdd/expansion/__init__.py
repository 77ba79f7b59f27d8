"""What was written becomes plain gates and events."""
