"""The ``apertura`` command."""

from apertura.cli._main import main

__all__ = ["main"]
