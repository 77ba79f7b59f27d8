"""What curves and means share: each event's process, and integration over the mission."""
