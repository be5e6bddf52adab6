"""The subcommands. A module's name is the subcommand's, and its function `command` runs it."""

__all__: list[str] = []
