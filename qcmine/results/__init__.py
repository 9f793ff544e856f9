"""From candidates to results, and the folder that holds them."""
