"""One version, for the package, its metadata and its command."""

import runpy
import subprocess
import sys
import tomllib

from servers import ROOT

import frontier


def test_the_build_reads_the_packages_version():
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text())
    assert "version" in settings["project"]["dynamic"]
    source = ROOT / settings["tool"]["hatch"]["version"]["path"]
    assert runpy.run_path(source)["VERSION"] == frontier.__version__


def test_the_command_prints_it():
    printed = subprocess.check_output([sys.executable, "app.py", "--version"], cwd=ROOT, text=True)
    assert printed.split() == ["frontier-explorer", frontier.__version__]
