"""The tables of a design file. Every module here is imported, and defines `Section` classes."""

__all__: list[str] = []
