"""Say what each group is: names for its members, and the known sets that it is enriched in."""
