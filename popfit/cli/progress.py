"""The progress bar of the commands that go through many workbooks."""

from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress


def progress_bar(console: Console) -> Progress:
    """It shows only on a terminal, and leaves nothing behind."""
    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    return Progress(*columns, console=console, transient=True, disable=not console.is_terminal)
