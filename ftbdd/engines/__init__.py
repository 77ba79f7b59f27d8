"""Circuit -> compiled function, and diagrams of cut sets."""
