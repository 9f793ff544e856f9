"""Find the blocks of a two-mode graph that are far denser than chance. See docs/methods.md."""
