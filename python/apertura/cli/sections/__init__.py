"""The tables of a design file. Every module here is imported, and defines `Section` classes.

Every module here is imported for every design. They therefore import the plotting libraries, and
`synthesis` and `hardware` with SciPy's optimisers, only where they use them.
"""

__all__: list[str] = []
