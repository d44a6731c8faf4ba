"""Windows' own Open dialog. The zip's Python has no tkinter to show one."""

import ctypes
import sys
from ctypes import c_uint16, c_uint32, c_void_p, c_wchar_p
from pathlib import Path

_ROOM_FOR_NAMES = 65_536
_NO_READ_ONLY_BOX, _KEEP_FOLDER, _ALLOW_SEVERAL, _MUST_EXIST = 0x4, 0x8, 0x200, 0x1000
_EXPLORER_STYLE = 0x80000


class _OpenFileName(ctypes.Structure):
    """OPENFILENAMEW, with the names that Microsoft documents."""

    _fields_ = (
        ("lStructSize", c_uint32),
        ("hwndOwner", c_void_p),
        ("hInstance", c_void_p),
        ("lpstrFilter", c_wchar_p),
        ("lpstrCustomFilter", c_wchar_p),
        ("nMaxCustFilter", c_uint32),
        ("nFilterIndex", c_uint32),
        ("lpstrFile", c_void_p),
        ("nMaxFile", c_uint32),
        ("lpstrFileTitle", c_wchar_p),
        ("nMaxFileTitle", c_uint32),
        ("lpstrInitialDir", c_wchar_p),
        ("lpstrTitle", c_wchar_p),
        ("Flags", c_uint32),
        ("nFileOffset", c_uint16),
        ("nFileExtension", c_uint16),
        ("lpstrDefExt", c_wchar_p),
        ("lCustData", c_void_p),
        ("lpfnHook", c_void_p),
        ("lpTemplateName", c_wchar_p),
        ("pvReserved", c_void_p),
        ("dwReserved", c_uint32),
        ("FlagsEx", c_uint32),
    )


def choose_workbooks() -> list[Path]:
    """Empty if the person cancels, or there is no dialog to show."""
    if sys.platform != "win32":
        return []
    names = ctypes.create_unicode_buffer(_ROOM_FOR_NAMES)
    request = _OpenFileName(
        lStructSize=ctypes.sizeof(_OpenFileName),
        lpstrFilter="Excel workbooks\0*.xlsx;*.xlsm\0\0",
        lpstrFile=ctypes.addressof(names),
        nMaxFile=len(names),
        lpstrTitle="popfit: choose a workbook",
        Flags=_NO_READ_ONLY_BOX | _KEEP_FOLDER | _ALLOW_SEVERAL | _MUST_EXIST | _EXPLORER_STYLE,
    )
    if not ctypes.WinDLL("comdlg32").GetOpenFileNameW(ctypes.byref(request)):
        return []
    return chosen_paths(ctypes.wstring_at(names, len(names)))


def chosen_paths(answer: str) -> list[Path]:
    """The dialog gives one whole path, or a folder and then names. Two NULs end the list."""
    first, *names = answer.partition("\0\0")[0].split("\0")
    return [Path(first, name) for name in names] or [Path(first)]
