"""What all kinds of job share when they run. `life.py` has the order of events."""
