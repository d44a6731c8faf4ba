"""Gives a new file the permissions of the one it stands in for."""

import ctypes
import os
import shutil
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

_DACL, _POSIX_ACL = 4, "system.posix_acl_access"


def copy_permissions(source: Path, target: Path) -> None:
    """As far as the system allows: `source` may not exist, and some shares have no permissions."""
    if sys.platform == "win32":
        copy_access_list(ctypes.WinDLL("advapi32"), source, target)
    else:
        # Only an administrator can give a file away, but a member can keep its group.
        with suppress(OSError):
            os.chown(target, -1, source.stat().st_gid)
            os.chown(target, source.stat().st_uid, -1)
    if sys.platform == "linux":
        with suppress(OSError):
            os.setxattr(target, _POSIX_ACL, os.getxattr(source, _POSIX_ACL))
    with suppress(OSError):
        shutil.copymode(source, target)


def copy_access_list(windows: Any, source: Path, target: Path) -> None:
    size = ctypes.c_uint32()
    # The first call only asks how long the list is.
    windows.GetFileSecurityW(str(source), _DACL, None, 0, ctypes.pointer(size))
    descriptor = ctypes.create_string_buffer(size.value)
    if size.value and windows.GetFileSecurityW(
        str(source), _DACL, descriptor, size.value, ctypes.pointer(size)
    ):
        windows.SetFileSecurityW(str(target), _DACL, descriptor)
