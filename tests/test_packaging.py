"""The project, installed as users install it, works from another folder."""

import json
import os
import shutil
import subprocess
import sys
import sysconfig
import venv
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PACKAGES = ("netsim", "protocols", "scenarios")
PIP = ("-m", "pip", "--quiet")
OFFLINE = ("--no-deps", "--no-build-isolation", "--no-index")


def check_installed(requirement, folder):
    """Installs into a new environment, which borrows this one's libraries but not its netsim."""
    venv.create(folder / "env")
    python = folder / "env" / "bin" / "python"
    site = Path(sysconfig.get_path("purelib", "venv", {"base": folder / "env"}))
    (site / "libraries.pth").write_text("\n".join(path for path in sys.path if path.endswith("site-packages")))
    subprocess.run([python, *PIP, "install", *OFFLINE, "--ignore-installed", requirement], check=True)
    elsewhere = {"cwd": folder, "env": {**os.environ, "NUMBA_DISABLE_JIT": "1"}, "text": True}
    assert str(site) in subprocess.check_output([python, "-c", "import netsim; print(netsim.__file__)"], **elsewhere)
    command = [python.with_name("netsim"), "run", "static", "--slots", "210", "--runs", "1", "--json"]
    assert list(json.loads(subprocess.check_output(command, **elsewhere))["results"][0]["regret_by_phase"]) == [
        "orthogonalize"
    ]


def test_the_wheel(tmp_path):
    subprocess.run([sys.executable, *PIP, "wheel", *OFFLINE, "--wheel-dir", tmp_path, ROOT], check=True)
    (wheel,) = tmp_path.glob("*.whl")
    files = (file for package in PACKAGES for file in (ROOT / package).rglob("*.*"))
    sources = {file.relative_to(ROOT).as_posix() for file in files if "__pycache__" not in file.parts}
    assert sources <= set(zipfile.ZipFile(wheel).namelist())
    check_installed(wheel, tmp_path)


@pytest.mark.skipif(not (ROOT / ".git").exists() or not shutil.which("git"), reason="not a git checkout")
def test_pip_install_from_git(tmp_path):
    check_installed(f"git+{ROOT.as_uri()}", tmp_path)
