"""Rival builds, a damaged cache, a cache that cannot be written, Ctrl-C and a full disk."""

import json
import os
import signal
import subprocess
import sys

import pytest

RECOVERY = "recovery C3M0065100J --current 10 --voltage 400 --inductance 100n --damping 30 --json"
posix = pytest.mark.skipif(os.name != "posix", reason="needs signals and resource limits")


def start(cache, words=RECOVERY, **options):
    command = [sys.executable, "-m", "pyfmu", *words.split()]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen(command, env=os.environ | {"PYFMU_CACHE": str(cache)}, **pipes, **options)


def finish(process):
    out, messages = process.communicate(timeout=200)
    assert "Traceback" not in messages
    return process.returncode, out, messages


def charge(process):
    status, out, messages = finish(process)
    assert status == 0, messages
    return json.loads(out)["q_rr_C"], messages


def left_in(folder):
    return [path for path in folder.rglob("*") if path.is_file() and path.suffix != ".lock"]


def test_two_processes_build_once_and_a_damaged_kernel_is_rebuilt(tmp_path):
    (first, said), (second, also_said) = map(charge, [start(tmp_path), start(tmp_path)])
    assert first == second
    assert (said + also_said).count("Building") == 1
    (library,) = left_in(tmp_path)
    library.write_bytes(library.read_bytes()[:5000])
    again, said = charge(start(tmp_path))
    assert again == first
    assert "Building" in said


def test_a_cache_that_cannot_be_written_is_done_without(tmp_path):
    (tmp_path / "file").touch()
    assert "PYFMU_CACHE" in charge(start(tmp_path / "file" / "cache"))[1]


@posix
def test_ctrl_c_during_a_build(tmp_path):
    words = "dpt SKM400GA173D --vdc 800 --current 100"
    process = start(tmp_path, words, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))
    assert "Building" in process.stderr.readline()
    process.send_signal(signal.SIGINT)
    status, out, messages = finish(process)
    assert (status, out) == (130, "")
    assert "interrupted" in messages
    assert left_in(tmp_path) == []


@posix
def test_a_full_disk_leaves_no_half_written_file(tmp_path):
    import resource

    def nearly_full():
        resource.setrlimit(resource.RLIMIT_FSIZE, (3000, 3000))

    cache, report = tmp_path / "cache", tmp_path / "report"
    status, _, messages = finish(start(cache, preexec_fn=nearly_full))
    assert status != 0
    assert "cannot write" in messages
    assert left_in(cache) == []

    charge(start(cache))
    status, _, messages = finish(start(cache, f"{RECOVERY} --out {report}", preexec_fn=nearly_full))
    assert status != 0
    assert "cannot write" in messages
    assert left_in(report) == []
