"""Tell groups from chance, by searching shuffled copies of the network. See docs/methods.md."""
