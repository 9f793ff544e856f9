"""Quick+ of Guo, Yan, Özsu, Jiang and Khalil, and its baseline Quick. docs/paper.md has the rules.

It walks the set-enumeration tree: a node ⟨S, ext(S)⟩ has members S and candidates ext(S), and each
child takes one candidate and gives up those before it. Theorems, equations and algorithms are
numbered as in arXiv 2005.00081. It shares no rule with the band search, so each checks the other.
"""
