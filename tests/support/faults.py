"""Makes this machine's files fail as they do on Windows."""

import errno
import io
import os
import time
from collections import Counter


def inject(monkeypatch, fault):
    """`fault` is given each operation's name and path first, and may raise."""

    def wrap(module, name, paths):
        real = getattr(module, name)

        def faulty(*arguments, **options):
            for path in arguments[:paths]:
                if isinstance(path, str | os.PathLike):
                    fault(name, os.path.abspath(path))  # noqa: PTH100
            return real(*arguments, **options)

        monkeypatch.setattr(module, name, faulty)

    for operation in ((io, "open", 1), (os, "mkdir", 1), (os, "unlink", 1), (os, "replace", 2)):
        wrap(*operation)


def hold(monkeypatch, seconds, wanted):
    """Each wanted operation on a file is refused for so long from its first try. Time is faked."""
    now, since, refused = [0.0], {}, Counter()
    monkeypatch.setattr(time, "sleep", lambda pause: now.append(now[-1] + pause))

    def fault(operation, path):
        key = operation, path
        if wanted(*key) and now[-1] < since.setdefault(key, now[-1]) + seconds:
            refused[operation] += 1
            raise PermissionError(errno.EACCES, "Permission denied", path)

    inject(monkeypatch, fault)
    return refused


def limit_paths(monkeypatch):
    def fault(operation, path):
        if len(path) > (247 if operation == "mkdir" and not os.path.isdir(path) else 259):  # noqa: PTH112
            raise FileNotFoundError(errno.ENOENT, "The system cannot find the path specified", path)

    inject(monkeypatch, fault)
