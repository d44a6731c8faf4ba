"""Builds the zip that runs popfit on Windows with nothing to install. See docs/windows.md."""

import argparse
import io
import os
import re
import shutil
import subprocess
import sys
import tempfile
import zipfile
from importlib import metadata
from pathlib import Path

import embedded_python
from embedded_python import BuildError

PROJECT = Path(__file__).resolve().parent.parent
PACKAGES = "Lib/site-packages"
MOST_MEGABYTES = 120
# Windows allows 259 characters, so this leaves half for the folder that it is unzipped into.
LONGEST_INNER_PATH = 130
_LICENCE = re.compile("licen[cs]e|copying|notice", re.IGNORECASE)
_ENTRY_POINT = 'from popfit.cli.launcher import main\n\nif __name__ == "__main__":\n    main()\n'


def build(output: Path, archive: Path | None, sha256: str | None, scratch: Path) -> None:
    top, tools = scratch / "popfit", scratch / "tools"
    print("Getting Python for Windows")
    if archive:
        content = archive.read_bytes()
    else:
        content = embedded_python.download(embedded_python.default_version(), scratch)
    version = embedded_python.unpack(content, sha256, top / "python")
    compiler = _compiler(version, top)

    print("Getting popfit's libraries")
    _install_tools(tools)
    _install_popfit(version, top / "python" / PACKAGES, tools, scratch)
    _isolate(top / "python")
    _write_launcher(top / "popfit.exe", tools)
    _gather_licences(top, tools)
    _copy_samples(top / "samples")
    shutil.copyfile(PROJECT / "packaging" / "start-here.html", top / "Start here.html")

    print("Compiling")
    _compile(compiler, top)
    print("Zipping")
    _zip(top, finished := scratch / "popfit.zip")
    megabytes = finished.stat().st_size / 1e6
    if megabytes > MOST_MEGABYTES:
        raise BuildError(f"The zip is {megabytes:.0f} MB, over the limit of {MOST_MEGABYTES}.")
    output.parent.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(finished, output)
    print(f"Wrote {output}: {megabytes:.0f} MB, with Python {version}")


def _compiler(version: str, top: Path) -> str:
    if sys.platform == "win32":
        return str(top / "python" / "python.exe")
    if python := embedded_python.find_python(version):
        return python
    raise BuildError(f"Install Python {version}, to compile bytecode for this archive.")


def _install_tools(tools: Path) -> None:
    """uv can choose libraries for another system, as pip can't. distlib has the launcher."""
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-compile", "--no-deps"]
    subprocess.run([*pip, "--only-binary=:all:", f"--target={tools}", "uv", "distlib"], check=True)


def _install_popfit(version: str, packages: Path, tools: Path, scratch: Path) -> None:
    uv = shutil.which("uv", path=os.pathsep.join(str(tools / name) for name in ("bin", "Scripts")))
    assert uv
    options = ["--quiet", f"--python={sys.executable}"]
    subprocess.run([uv, "build", *options, "--wheel", f"--out-dir={scratch}", PROJECT], check=True)
    [wheel] = scratch.glob("popfit-*.whl")
    options += ["--python-platform=x86_64-pc-windows-msvc", f"--python-version={version}"]
    options += ["--only-binary=:all:", "--link-mode=copy", f"--target={packages}"]
    subprocess.run([uv, "pip", "install", *options, wheel], check=True)
    # The libraries' own tests and commands, and records that name folders of this computer.
    unwanted = ("**/tests", "bin", "Scripts", ".lock", "*/direct_url.json", "*/uv_cache.json")
    for path in [path for pattern in unwanted for path in packages.glob(pattern)]:
        if path.is_dir():
            shutil.rmtree(path)
        else:
            path.unlink(missing_ok=True)


def _isolate(python: Path) -> None:
    """With this file, Python ignores PYTHONPATH, the registry and any other Python's libraries."""
    [paths] = python.glob("python*._pth")
    paths.write_text(f"{paths.stem}.zip\n.\n{PACKAGES}\n", "utf-8", newline="\r\n")


def _write_launcher(path: Path, tools: Path) -> None:
    """The same kind of program as pip makes: a launcher, then Python's path, then a zipped script.

    A .cmd file would not do, as Command Prompt splits a dropped file's name at an &.
    """
    script = io.BytesIO()
    with zipfile.ZipFile(script, "w") as zipped:
        zipped.writestr("__main__.py", _ENTRY_POINT)
    launcher = (tools / "distlib" / "t64.exe").read_bytes()
    path.write_bytes(launcher + b"#!<launcher_dir>\\python\\python.exe\r\n" + script.getvalue())


def _gather_licences(top: Path, tools: Path) -> None:
    """One text file for Python, one for the launcher and one for each library."""
    (folder := top / "licences").mkdir()
    shutil.copyfile(top / "python" / "LICENSE.txt", folder / "Python.txt")
    shipped = [
        *metadata.distributions(path=[str(top / "python" / PACKAGES)]),
        *metadata.distributions(name="distlib", path=[str(tools)]),
    ]
    for library in shipped:
        if library.name == "popfit":
            continue
        paths = [Path(str(library.locate_file(file))) for file in library.files or ()]
        texts = [
            path.read_text("utf-8", "replace")
            for path in paths
            if _LICENCE.match(path.name) and path.is_file()
        ]
        if not texts:
            named = library.metadata["License-Expression"] or library.metadata["License"]
            if not named:
                raise BuildError(f"{library.name} states no licence.")
            texts = [f"Licence: {named}. Its authors publish no licence file in its wheel."]
        text = "\n\n".join([f"{library.name} {library.version}", *texts])
        (folder / f"{library.name}.txt").write_text(text, "utf-8")


def _copy_samples(folder: Path) -> None:
    folder.mkdir()
    for file in (PROJECT / "sample_workbooks").iterdir():
        # A checkout may also hold reports, side copies and Excel's lock files.
        if re.fullmatch(r"[\w-]+\.(xlsx|csv|md)", file.name):
            shutil.copyfile(file, folder / file.name)


def _compile(compiler: str, top: Path) -> None:
    # Ordinary bytecode is valid only for its source's date, which unzipping changes.
    options = ["-q", "-f", "-j0", "--invalidation-mode=unchecked-hash", "-s", str(top)]
    packages = top / "python" / PACKAGES
    subprocess.run([compiler, "-I", "-m", "compileall", *options, packages], check=True)


def _zip(top: Path, output: Path) -> None:
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as zipped:
        for path in sorted(path for path in top.rglob("*") if path.is_file()):
            name = path.relative_to(top).as_posix()
            if len(name) > LONGEST_INNER_PATH:
                raise BuildError(f"{name} is longer than {LONGEST_INNER_PATH} characters.")
            zipped.write(path, name)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--output", type=Path, default=Path("popfit-windows.zip"), metavar="ZIP")
    parser.add_argument(
        "--python-archive",
        type=Path,
        metavar="ZIP",
        help='python.org\'s "Windows embeddable package (64-bit)", in place of the pinned one',
    )
    parser.add_argument(
        "--python-sha256", metavar="HASH", help="the SHA-256 that its publisher lists for it"
    )
    given = parser.parse_args()
    try:
        with tempfile.TemporaryDirectory() as scratch:
            build(given.output, given.python_archive, given.python_sha256, Path(scratch))
    except (BuildError, OSError, zipfile.BadZipFile, subprocess.CalledProcessError) as error:
        sys.exit(f"The zip was not built. {error}")


if __name__ == "__main__":
    main()
