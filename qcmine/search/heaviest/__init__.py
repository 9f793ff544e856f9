"""The search behind `groups --by size`: the heaviest quasi-clique of one size. See docs/methods.md.

It is the band search on a band of one size, with a bound on weight and a limit on used vertices.
It assumes that no larger quasi-clique keeps to that limit, as is so when sizes are taken in turn.
"""
