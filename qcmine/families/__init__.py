"""Join the groups that are pieces of one community into a family. See docs/methods.md."""
