"""Fails unless everything popfit needs has a wheel for 64-bit Windows. Installs nothing."""

import json
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

from packaging.requirements import Requirement

OLDEST_AND_NEWEST = ("3.11", "3.14")
WINDOWS = {
    "os_name": "nt",
    "sys_platform": "win32",
    "platform_system": "Windows",
    "platform_machine": "AMD64",
    "extra": "",
}


def on_windows(requirements: list[str], python: str) -> set[str]:
    """Those that apply there, without their markers: pip would judge those by this machine."""
    machine = WINDOWS | {"python_version": python, "python_full_version": f"{python}.0"}
    return {
        text.partition(";")[0].strip()
        for text in requirements
        if not (marker := Requirement(text).marker) or marker.evaluate(machine)
    }


def wheels_for(requirements: set[str], python: str) -> list[dict]:
    with tempfile.TemporaryDirectory() as folder:
        report = Path(folder, "report.json")
        command = [sys.executable, "-m", "pip", "install", "--quiet", "--dry-run"]
        command += ["--ignore-installed", "--only-binary=:all:", "--platform=win_amd64"]
        command += [f"--python-version={python}", f"--target={folder}", f"--report={report}"]
        if subprocess.run([*command, *sorted(requirements)]).returncode:
            sys.exit(f"pip found no set of wheels for 64-bit Windows and Python {python}.")
        return [wheel["metadata"] for wheel in json.loads(report.read_bytes())["install"]]


def check(dependencies: list[str], python: str) -> None:
    wanted = on_windows(dependencies, python)
    while True:
        wheels = wheels_for(wanted, python)
        theirs = [text for wheel in wheels for text in wheel.get("requires_dist", [])]
        conditional = on_windows([text for text in theirs if ";" in text], python)
        if conditional <= wanted:
            print(f"Python {python} on 64-bit Windows: {len(wheels)} packages, all as wheels")
            return
        wanted |= conditional


if __name__ == "__main__":
    project = tomllib.loads((Path(__file__).parent.parent / "pyproject.toml").read_text("utf-8"))
    for version in OLDEST_AND_NEWEST:
        check(project["project"]["dependencies"], version)
