"""The tables, figures and claims of Menchaca-Méndez et al. (IEEE Access, 2019), made again.

Each item is a module with `published()`, `work(paper)`, `ours(paper)` and `render(ours,
published)`. What `ours` returns is plain JSON, and `render` needs nothing else.
"""
