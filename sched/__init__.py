"""An engine that runs divisible tasks. It does not know what a graph is."""
