#!/usr/bin/env python3
"""Installs openbell outside the checkout as users do, starts the sandbox, and trades on it.

    .ci/install.py [readme] [wheel] [oldest] [image]

readme  The README's own commands that install: in a fresh clone, and from the local git URL.
wheel   Built from the local git URL as on a machine with no C compiler, with the newest
        dependencies. Its pytest plugin runs in a project with packages of the same names as ours.
oldest  The same use, with each dependency at exactly its lower bound in pyproject.toml.
image   The Dockerfile's own install, start and health check commands, which compile, with its
        folders moved under a temporary one. The C is not optimised, which saves most of the time.

All take what is committed, and they run side by side.
"""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
import sysconfig
import tempfile
import time
import tomllib
import zipfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PACKAGES = ("exchange", "gateway", "marketdata", "openbell")
ENVIRONMENT = {key: value for key, value in os.environ.items() if not key.startswith("OPENBELL_")}
FREE_PORTS = {f"OPENBELL_{section}__PORT": "0" for section in ("FIX", "FEED", "CONTROL")}


def run(*command: object, cwd: Path, env: dict[str, str] = ENVIRONMENT) -> str:
    words = [str(word) for word in command]
    done = subprocess.run(words, cwd=cwd, env=env, text=True, capture_output=True, timeout=1800)
    if done.returncode:
        sys.exit(f"{' '.join(words)}: exit status {done.returncode}\n{done.stdout}{done.stderr}")
    return done.stdout


@contextmanager
def serving(command: list[str], cwd: Path, env: dict[str, str]) -> Iterator[dict[str, int]]:
    ready = cwd / "ready.json"
    with (cwd / "log").open("w") as log:
        arguments = [*command, "--ready-file", ready]
        process = subprocess.Popen(arguments, cwd=cwd, env=env | FREE_PORTS, stdout=log, stderr=log)
    try:
        deadline = time.monotonic() + 60
        while not ready.exists():
            if process.poll() is not None or time.monotonic() > deadline:
                sys.exit(f"{' '.join(command)} did not start")
            time.sleep(0.02)
        yield json.loads(ready.read_text())
        process.terminate()
        if process.wait(30):
            sys.exit(f"{' '.join(command)}: exit status {process.returncode} after SIGTERM")
    except BaseException:
        print((cwd / "log").read_text(), file=sys.stderr)
        raise
    finally:
        process.kill()


def trade(example: Path, ports: dict[str, int], cwd: Path, env: dict[str, str]) -> None:
    fix, url = f"127.0.0.1:{ports['fix']}", f"http://127.0.0.1:{ports['control']}"
    for command, wanted in (
        (("openbell", "order", "buy", 100, "IBM", "--fix", fix, "--wait", 10), "is filled"),
        (("python", example, fix, url), "Bought 100 IBM"),
        (("python", "-c", PAGES, url), "openbell control API"),
    ):
        if wanted not in (output := run(*command, cwd=cwd, env=env)):
            sys.exit(f"{command} did not print {wanted!r}:\n{output}")


PAGES = """
import sys
from openbell.client import ControlClient
for path in ("/", "/docs", "/docs.js", "/docs.css", "/openapi.json", "/orders?limit=1"):
    print(ControlClient(sys.argv[1]).call("GET", path))
"""


def with_path(folder: Path) -> dict[str, str]:
    return ENVIRONMENT | {"PATH": f"{folder}{os.pathsep}{ENVIRONMENT['PATH']}"}


def expect_form(form: str, cwd: Path, env: dict[str, str]) -> None:
    if f"({form})" not in (version := run("openbell", "--version", cwd=cwd, env=env)):
        sys.exit(f"expected {form!r}, but the version is {version}")


def new_environment(scratch: Path) -> dict[str, str]:
    run(sys.executable, "-m", "venv", "venv", cwd=scratch)
    return with_path(scratch / "venv/bin")


def git_url() -> str:
    return f"git+{ROOT.as_uri()}@{run('git', 'rev-parse', 'HEAD', cwd=ROOT).strip()}"


def readme(scratch: Path) -> None:
    run("git", "clone", "--quiet", ROOT, "clone", cwd=scratch)
    clone, log = scratch / "clone", scratch / "log"
    with log.open("w") as output:
        sandbox = subprocess.Popen(
            ["bash", "-c", "make run"],
            cwd=clone,
            env=ENVIRONMENT | FREE_PORTS,
            stdout=output,
            stderr=output,
            start_new_session=True,
        )
    try:
        deadline = time.monotonic() + 900
        while not (first := re.search(r"Try +(openbell order .*)\n", log.read_text())):
            if sandbox.poll() is not None or time.monotonic() > deadline:
                sys.exit(f"the sandbox did not start:\n{log.read_text()}")
            time.sleep(0.1)
        order = f"source .venv/bin/activate && {first[1]} --wait 10"
        if "is filled" not in (printed := run("bash", "-c", order, cwd=clone)):
            sys.exit(f"{order} did not fill:\n{printed}")
    finally:
        with suppress(ProcessLookupError):
            os.killpg(sandbox.pid, signal.SIGTERM)
        sandbox.wait(30)

    env = new_environment(scratch) | {"OPENBELL_PURE": "1", "URL": git_url().removeprefix("git+")}
    run("bash", "-c", 'pip install "git+$URL" pytest pytest-xdist', cwd=scratch, env=env)
    use_plugin(scratch / "project", env)


def wheel(scratch: Path) -> None:
    env = new_environment(scratch) | {"CC": "no-such-compiler"}
    run("pip", "wheel", "--no-deps", git_url(), cwd=scratch, env=env)
    (built,) = scratch.glob("openbell-*.whl")
    tracked = run("git", "ls-tree", "-r", "--name-only", "HEAD", *PACKAGES, cwd=ROOT).splitlines()
    with zipfile.ZipFile(built) as archive:
        if missing := set(tracked) - set(archive.namelist()):
            sys.exit(f"the wheel lacks {', '.join(sorted(missing))}")
    run("pip", "install", built, "pytest-xdist", cwd=scratch, env=env)
    form = "pure Python: not compiled, because the C compiler no-such-compiler was not found"
    expect_form(form, scratch, env)
    use(scratch, env)
    if f"running as {form}" not in (log := (scratch / "log").read_text()):
        sys.exit(f"serve did not say that it runs as pure Python:\n{log}")


def oldest(scratch: Path) -> None:
    project = tomllib.loads(run("git", "show", "HEAD:pyproject.toml", cwd=ROOT))["project"]
    if unbounded := [each for each in project["dependencies"] if ">=" not in each]:
        sys.exit(f"pyproject.toml gives no lower bound for {', '.join(unbounded)}")
    pins = [re.sub(r">=([^,;]+)[^;]*", r"==\1", each) for each in project["dependencies"]]
    env = new_environment(scratch) | {"OPENBELL_PURE": "1"}
    run("pip", "install", git_url(), *pins, "pytest-xdist", cwd=scratch, env=env)
    use(scratch, env)


def use(scratch: Path, env: dict[str, str]) -> None:
    with serving(["openbell", "serve"], scratch, env) as ports:
        trade(ROOT / "examples/fix_client.py", ports, scratch, env)
        venue = (f"--fix=127.0.0.1:{ports['fix']}", f"--url=http://127.0.0.1:{ports['control']}")
        run("openbell", "load", *venue, "--requests=200", cwd=scratch, env=env)
    for command in ROOT.glob("openbell/cli/commands/[a-z]*.py"):
        run("openbell", command.stem, "--help", cwd=scratch, env=env)
    use_plugin(scratch / "project", env)


PROJECT_TESTS = """
import exchange, gateway, marketdata, pytest

@pytest.mark.parametrize("venue", ["nyse", "nyse-national", "nyse-2015"], indirect=True)
@pytest.mark.parametrize("quantity", [100, 200])
def test_fill(venue, quantity):
    assert exchange.THEIRS and gateway.THEIRS and marketdata.THEIRS
    venue.control.sell(1000, "IBM", "10.00")
    assert venue.fix().buy(quantity, "IBM", "10.00").filled == quantity
    assert venue.feed().books["IBM"].asks()[0].shares == 1000 - quantity
"""


def use_plugin(project: Path, env: dict[str, str]) -> None:
    for name in PACKAGES[:3]:
        (project / name).mkdir(parents=True)
        (project / name / "__init__.py").write_text("THEIRS = True\n")
    (project / "test_fills.py").write_text(PROJECT_TESTS)
    if "6 passed" not in (output := run("pytest", "-n", 2, cwd=project, env=env)):
        sys.exit(f"the plugin's tests did not all run:\n{output}")


ENGINE_FILE = "import openbell, exchange.engine; print(exchange.engine.__file__)"


def image(scratch: Path) -> None:
    text = (ROOT / "Dockerfile").read_text().replace("\\\n", " ")
    for folder in ("/src", "/opt/openbell", "/app"):
        text = text.replace(folder, f"{scratch}{folder}")
    lines = [line.split(None, 1) for line in text.splitlines() if line[:1].isupper()]
    last_stage = max(index for index, (word, _) in enumerate(lines) if word == "FROM")
    builder, final = dict(lines[:last_stage]), dict(lines[last_stage:])

    source, app = Path(builder["WORKDIR"]), Path(final["WORKDIR"])
    copy_build_context(source)
    name, _, value = builder["ENV"].partition("=")
    env = with_path(Path(sys.executable).parent) | {name: value, "CC": hasty_compiler(scratch)}
    run("sh", "-c", builder["RUN"], cwd=source, env=env)
    for word, rest in lines[last_stage:]:
        if word == "COPY" and not rest.startswith("--from"):
            shutil.copytree(source / rest.split()[0], rest.split()[1])
    shutil.rmtree(source)

    env = with_path(Path(final["ENV"].removeprefix("PATH=").removesuffix(":$PATH")))
    expect_form("compiled", app, env)
    with serving(json.loads(final["CMD"]), app, env) as ports:
        check = json.loads(final["HEALTHCHECK"].partition(" CMD ")[2])
        run(*check, cwd=app, env=env | {"OPENBELL_CONTROL__PORT": str(ports["control"])})
        trade(app / "examples/fix_client.py", ports, app, env)
    if not any(Path(final["VOLUME"]).iterdir()):
        sys.exit("the image's venue kept nothing in its volume")
    for asked, suffix in (("0", ".so"), ("1", ".py")):
        chosen = env | {"OPENBELL_PURE": asked}
        if not run("python", "-c", ENGINE_FILE, cwd=scratch, env=chosen).strip().endswith(suffix):
            sys.exit(f"with OPENBELL_PURE={asked}, the engine did not come from a {suffix} file")
    with serving(json.loads(final["CMD"]), app, env | {"OPENBELL_PURE": "1"}) as ports:
        trade(app / "examples/fix_client.py", ports, app, env)
    run("pip", "install", "pytest-xdist", cwd=app, env=env)
    use_plugin(scratch / "project", env)


def hasty_compiler(folder: Path) -> str:
    compiler = os.environ.get("CC") or sysconfig.get_config_var("CC")
    path = folder / "cc"
    path.write_text(f'#!/bin/sh\nexec {compiler} "$@" -O0 -w\n')
    path.chmod(0o755)
    return str(path)


def copy_build_context(target: Path) -> None:
    """The committed files that .dockerignore lets through."""
    rules = (ROOT / ".dockerignore").read_text().splitlines()
    allowed = {rule[1:] for rule in rules if rule.startswith("!")}
    present = run("git", "ls-tree", "--name-only", "HEAD", cwd=ROOT).splitlines()
    target.mkdir()
    archive = target.with_suffix(".tar")
    run("git", "archive", "--output", archive, "HEAD", *allowed.intersection(present), cwd=ROOT)
    run("tar", "-xf", archive, cwd=target)


CHECKS = {"readme": readme, "wheel": wheel, "oldest": oldest, "image": image}


def check(name: str) -> None:
    with tempfile.TemporaryDirectory() as temporary:
        CHECKS[name](Path(temporary))
    print(f"{name}: installed, started and traded")


if __name__ == "__main__":
    with ThreadPoolExecutor(len(CHECKS)) as pool:
        list(pool.map(check, sys.argv[1:] or CHECKS))
