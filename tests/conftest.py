import json
import os
import shutil
import subprocess
from dataclasses import dataclass

import pytest
from click.testing import CliRunner
from hypothesis import settings

from popfit.cli.commands import popfit
from tests.support.samples import FOLDER

settings.register_profile("quick", max_examples=60, derandomize=True, deadline=None, database=None)
settings.load_profile("quick")


@dataclass
class Ran:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture(scope="session", autouse=True)
def own_application_data(tmp_path_factory):
    """popfit lists each workbook's output folders there, and a test's are of no use to anyone."""
    folder = str(tmp_path_factory.mktemp("application-data"))
    os.environ.update(XDG_CONFIG_HOME=folder, LOCALAPPDATA=folder)


@pytest.fixture
def cli(monkeypatch):
    """Runs a command in this process. A fault of popfit's own fails the test."""
    monkeypatch.setenv("POPFIT_DEBUG", "1")

    def run(*arguments):
        result = CliRunner().invoke(popfit, list(map(str, arguments)), catch_exceptions=False)
        return Ran(result.exit_code, result.stdout, result.stderr)

    return run


@pytest.fixture
def sample(tmp_path):
    def copy(name="piceance-mule-deer", to="herd.xlsx"):
        (tmp_path / to).parent.mkdir(parents=True, exist_ok=True)
        return shutil.copyfile(FOLDER / f"{name}.xlsx", tmp_path / to)

    return copy


@pytest.fixture(scope="session")
def libreoffice(tmp_path_factory):
    """Opens files in LibreOffice, and returns the copies that it saves as `to`."""
    program = shutil.which("soffice") or shutil.which("libreoffice")
    if not program:
        pytest.skip("LibreOffice is not installed")
    profile = tmp_path_factory.mktemp("profile").as_uri()

    def resave(*paths, to="xlsx:Calc MS Excel 2007 XML"):
        folder = tmp_path_factory.mktemp("resaved")
        options = ["--headless", "--convert-to", to, "--outdir", folder]
        command = [program, f"-env:UserInstallation={profile}", *options, *paths]
        subprocess.run(command, check=True, capture_output=True, timeout=240)
        return [folder / f"{path.stem}.{to.split(':')[0]}" for path in paths]

    return resave


@pytest.fixture
def browser(tmp_path):
    program, driver = (
        shutil.which("chromium") or shutil.which("google-chrome"),
        shutil.which("chromedriver"),
    )
    if not (program and driver):
        pytest.skip("Chromium and its driver are not installed")
    from selenium import webdriver

    options = webdriver.ChromeOptions()
    options.binary_location = program
    flags = (
        "headless disable-gpu disable-quic no-first-run disable-background-networking "
        "disable-component-update disable-sync disable-dev-shm-usage"
    )
    is_root = hasattr(os, "geteuid") and os.geteuid() == 0
    for flag in (*flags.split(), f"user-data-dir={tmp_path}", *["no-sandbox"] * is_root):
        options.add_argument(f"--{flag}")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as chrome:
        yield chrome
