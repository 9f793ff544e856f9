"""Quick+ of Guo, Yan, Özsu, Jiang and Khalil, and its baseline Quick. See benchmarks/paper.md.

It walks the set-enumeration tree. A node ⟨S, ext(S)⟩ has the members S and the extension set
ext(S). Each child takes one vertex of ext(S) and excludes those before it. Theorems, equations and
algorithms are numbered as in arXiv 2005.00081. It shares no pruning code with the band search, so
each checks the other.
"""
