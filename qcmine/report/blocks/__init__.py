"""What the map of groups shows of a chosen block: the evidence that its members act alike."""
