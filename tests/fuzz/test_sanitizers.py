"""The C files and the FIX framer, fuzzed under AddressSanitizer and UBSan."""

import os
import shutil
import subprocess
import sys
import sysconfig

import pytest

from tests.serving import ROOT, environment

ROUNDS = {"framer": 20_000, "reread": 4_000, "write": 30_000, "encode": 4_000, "misuse": 10_000}
ROUNDS["names"] = 30_000
SEED = os.environ.get("FUZZ_SEED", "1")
FLAGS = "-shared -fPIC -g -O1 -fsanitize=address,undefined -fno-sanitize-recover=all"

pytestmark = [
    pytest.mark.long,
    pytest.mark.skipif(sys.platform != "linux" or not shutil.which("gcc"), reason="needs gcc"),
]


def build(folder, old="", new=""):
    include = sysconfig.get_path("include")
    for name in ("codec", "rows", "names"):
        source = folder / f"{name}.c"
        source.write_text((ROOT / "native" / source.name).read_text().replace(old, new))
        target = folder / f"_{name}.so"
        subprocess.run(
            ["gcc", *FLAGS.split(), f"-I{include}", f"-I{ROOT / 'native'}", source, "-o", target],
            check=True,
        )
    return folder


def fuzz(folder, target):
    runtime = subprocess.check_output(["gcc", "-print-file-name=libasan.so"], text=True).strip()
    # Python's own allocator would hide the ends of small objects. It frees little at its exit.
    env = environment(
        LD_PRELOAD=runtime, PYTHONMALLOC="malloc", ASAN_OPTIONS="detect_leaks=0", OPENBELL_PURE="1"
    )
    command = [sys.executable, "-m", "tests.fuzz.native", folder, target, SEED, str(ROUNDS[target])]
    return subprocess.run(command, cwd=ROOT, env=env, capture_output=True, text=True, timeout=1800)


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    return build(tmp_path_factory.mktemp("sanitized"))


@pytest.mark.parametrize("target", ROUNDS)
def test_generated_input_finds_no_fault(built, target):
    run = fuzz(built, target)
    assert run.returncode == 0, run.stderr[-6000:]


@pytest.mark.parametrize(
    ("target", "old", "new"),
    [
        ("framer", "end + TRAILER_BYTES <= size &&", ""),
        ("reread", "end[-1] != SOH", "0"),
        ("write", "size + 2 * MOST_DIGITS > text", "size > text"),
        ("encode", "more > out->end - out->at", "0 > out->end - out->at"),
        ("names", "part->used + more > part->room", "part->used >= part->room"),
    ],
)
def test_a_planted_fault_is_found(tmp_path, target, old, new):
    run = fuzz(build(tmp_path, old, new), target)
    assert "AddressSanitizer" in run.stderr or "runtime error" in run.stderr, run.stderr[-2000:]
