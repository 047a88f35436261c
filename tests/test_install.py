"""The product, installed away from its checkout."""

import json
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import tomllib
from pathlib import Path

import pytest
import requests
import servers
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from samples import as_csv, paper
from servers import ROOT

from frontier.schema.server import SERVER, SIZES, variable_of
from frontier.service.settings import Settings

DOCKERFILE = [line.split(" ", 1) for line in (ROOT / "Dockerfile").read_text().splitlines() if line]


def run(*command, cwd, **options):
    done = subprocess.run(
        list(map(str, command)), cwd=cwd, capture_output=True, text=True, **options
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def share_bytecode(packages):
    """Spare each new process the compiling of pandas and Dash. Python ignores what does not fit."""
    ours = Path(sysconfig.get_path("purelib"))
    for marker in packages.glob("*/**/__init__.py"):
        if (source := ours / marker.parent.relative_to(packages) / "__pycache__").is_dir():
            shutil.copytree(source, marker.parent / "__pycache__", dirs_exist_ok=True)


@pytest.fixture(scope="module")
def image(tmp_path_factory):
    """The Dockerfile's COPY and pip lines, carried out in a new environment.

    uv puts the pinned packages there first, in a tenth of pip's time. The kernels are not compiled.
    """
    folder = tmp_path_factory.mktemp("image")
    run(sys.executable, "-m", "venv", folder / "venv", cwd=folder)
    pins = ROOT / "deploy/requirements.txt"
    run(ROOT / "scripts/python-packages", folder / "venv/bin/python", "-r", pins, cwd=folder)
    share_bytecode(next((folder / "venv").glob("lib/*/site-packages")))
    (app := folder / "app").mkdir()
    environment = os.environ | {
        "PATH": f"{folder / 'venv/bin'}:{os.environ['PATH']}",
        "PYTHONPATH": "",
        "PIP_NO_COMPILE": "0",
    }
    for instruction, rest in DOCKERFILE:
        if instruction == "COPY":
            *sources, target = rest.split()
            (app / target).parent.mkdir(exist_ok=True)
            for source in sources:
                (shutil.copytree if (ROOT / source).is_dir() else shutil.copy)(
                    ROOT / source, app / target
                )
        elif instruction == "RUN" and rest.startswith("pip"):
            run("sh", "-c", rest, cwd=app, env=environment)
    return folder


def assert_serves(server):
    servers.wait_healthy(server)
    page = requests.get(server.url).text
    scripts = re.findall(r'(?:src|href)="(/modules/\w+/[^"]+)"', page)
    modules = {path.relative_to(ROOT / "assets").as_posix() for path in ROOT.glob("assets/**/*js")}
    assert modules - {script.split("/", 3)[3] for script in scripts} == {"explorer/offline.mjs"}
    assert all(requests.get(server.url + script).ok for script in scripts)
    name = requests.post(f"{server.url}/api/examples/three").json()["id"]
    assert (
        '"explorer/curve.js": "data:'
        in requests.get(f"{server.url}/api/frontiers/{name}/export.html").text
    )


def test_the_images_and_the_compose_files_commands(image, tmp_path, monkeypatch):
    def installed(command):
        return [image / "venv/bin" / command[0], *command[1:]]

    port, steps = servers.free_port(), dict(DOCKERFILE)
    services = yaml.safe_load((ROOT / "compose.yaml").read_text())["services"]
    store_options = [
        option.replace("${REDIS_MAXMEMORY:-4gb}", "4gb")
        for option in services["redis"]["command"][1:]
    ]
    web = installed(json.loads(steps["CMD"]))
    health = installed(json.loads(steps["HEALTHCHECK"].partition("CMD ")[2]))
    monkeypatch.setenv("PORT", str(port))
    with (
        servers.redis_server(tmp_path, *store_options) as store,
        servers.Process(
            installed(services["worker"]["command"]), cwd=image / "app", redis_url=store.url
        ),
        servers.Process(web, port, image / "app", redis_url=store.url) as server,
    ):
        assert_serves(server)
        run(*health, cwd=tmp_path)
        assert requests.post(f"{server.url}/api/examples/3000").status_code == 201


def test_compose_passes_on_every_setting_and_an_empty_one_is_the_default():
    of_the_directory = {"FRONTIER_DATA_DIR", "FRONTIER_QUOTA_MB"}
    settable = set(map(variable_of, (SERVER | SIZES).values())) - of_the_directory
    services = yaml.safe_load((ROOT / "compose.yaml").read_text())["services"]
    for name in settable - {"FRONTIER_REDIS_URL"}:
        for service in ("web", "worker"):
            assert services[service]["environment"][name].startswith("${" + name)
    assert Settings.from_environment(dict.fromkeys(settable, "")) == Settings.from_environment({})


@pytest.mark.parametrize("route", ["wheel", "git"])
def test_both_commands_work(image, route, tmp_path, write):
    source = tmp_path / "source"
    shutil.copytree(
        ROOT,
        source,
        ignore=shutil.ignore_patterns(".*", "__pycache__", "docs", "tests", "node_modules"),
    )
    if route == "wheel":
        run(sys.executable, "-m", "build", "--wheel", cwd=source)
        package = next((source / "dist").glob("*.whl"))
    else:
        identity = "-c user.name=test -c user.email=test@example.invalid"
        run("sh", "-c", f"git init -q && git add . && git {identity} commit -qm test", cwd=source)
        package = f"git+{source.as_uri()}"
    commands, clean = image / "venv/bin", os.environ | {"PYTHONPATH": ""}
    run(
        commands / "pip",
        "install",
        "--no-deps",
        "--force-reinstall",
        package,
        cwd=tmp_path,
        env=clean,
    )
    shutil.rmtree(source)

    assert "67.017%" in run(
        commands / "frontier", "solve", write("p.csv", as_csv(paper())), cwd=tmp_path, env=clean
    )
    port = servers.free_port()
    with servers.Process(
        [commands / "frontier-explorer", "--port", port], port, tmp_path, data_dir=tmp_path
    ) as server:
        assert_serves(server)


@pytest.mark.parametrize(
    ("file", "extras"),
    [
        ("requirements.txt", []),
        ("deploy/requirements.txt", ["team"]),
        ("requirements-dev.txt", ["team", "dev"]),
    ],
)
def test_the_pins_follow_the_declared_dependencies(file, extras):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    declared = project["dependencies"] + [
        one for extra in extras for one in project["optional-dependencies"][extra]
    ]
    pins = re.findall(r"^([\w.-]+)==([^\s;]+)", (ROOT / file).read_text(), re.MULTILINE)
    for requirement in map(Requirement, declared):
        versions = [
            version for name, version in pins if name == canonicalize_name(requirement.name)
        ]
        assert versions, requirement
        assert all(version in requirement.specifier for version in versions)
