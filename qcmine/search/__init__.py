"""The searches, each an app for the engine."""
