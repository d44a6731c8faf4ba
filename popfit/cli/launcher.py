"""The Windows zip's popfit.exe: takes any command, dropped files, or a double-click."""

import ctypes
import os
import sys
import traceback
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from popfit.cli import main as command_line
from popfit.cli import prepare_process
from popfit.cli.commands import popfit
from popfit.cli.file_dialog import choose_workbooks

# popfit.exe, and the Python that it starts.
_OWN_PROCESSES = 2


def main() -> None:
    arguments = sys.argv[1:]
    if is_dropped(arguments) or (not arguments and not _is_in_a_shell()):
        prepare_process()
        sys.exit(launch([Path(argument) for argument in arguments]))
    command_line()


def is_dropped(arguments: Sequence[str]) -> bool:
    """Whether they start with a file or folder, and not a command or option."""
    if not arguments or arguments[0] in popfit.commands:
        return False
    return Path(arguments[0]).is_absolute() or os.path.lexists(arguments[0])


def _is_in_a_shell() -> bool:
    """A double-click opens a new window, which no other program is using."""
    if sys.platform != "win32":
        return False
    room = (ctypes.c_uint32 * 1)()
    return ctypes.WinDLL("kernel32").GetConsoleProcessList(room, len(room)) > _OWN_PROCESSES


def launch(paths: Sequence[Path]) -> int:
    """Returns the exit status. Whatever happens, the window stays until it has been read."""
    try:
        statuses = [_carry_out(command) for command in commands_for(paths or _ask_for_paths())]
        return max(statuses, default=0)
    except KeyboardInterrupt:
        return 1
    except Exception:
        traceback.print_exc()
        return 1
    finally:
        _typed("\nPress Enter to close this window.")


def commands_for(paths: Sequence[Path]) -> list[list[str]]:
    """One run of all the workbooks, and a batch for each folder."""
    folders = [path for path in paths if os.path.isdir(path)]  # noqa: PTH112 - never raises
    commands = [["batch", "--open", "--", str(folder)] for folder in folders]
    if workbooks := [str(path) for path in paths if path not in folders]:
        commands.insert(0, ["run", "--open", "--", *workbooks])
    return commands


def _carry_out(command: list[str]) -> int:
    print("popfit is working...\n", flush=True)
    try:
        popfit(command, prog_name="popfit")
    except SystemExit as ending:
        return int(ending.code or 0)
    return 0


def _ask_for_paths() -> list[Path]:
    if sys.stdin.isatty() and sys.stdout.isatty():
        print("Choose a workbook.", flush=True)
        if chosen := choose_workbooks():
            return chosen
    # Windows puts quotes round a dragged name that has spaces.
    typed = _typed("Drag a workbook or a folder into this window, then press Enter: ").strip(' "')
    if not typed:
        print("\nNo workbook was chosen.")
        return []
    return [Path(typed)]


def _typed(prompt: str) -> str:
    with suppress(EOFError, KeyboardInterrupt):
        return input(prompt)
    return ""


if __name__ == "__main__":
    main()
