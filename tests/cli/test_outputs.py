"""Every `-o` is written, whatever happens to standard output or to another `-o`."""

import errno
import io
import os
import subprocess
import sys

import pytest

QUICK = "--threads 1 --time-limit 0.05"
DAY = "instances/infeasible_day.csv --rules instances/line.toml --threads 1"
COMMANDS = {
    f"solve instances/campaign_40.txt {QUICK}": ("a.json", "b.csv"),
    f"chain instances/plans/week.toml {QUICK}": ("a.json", "b.csv"),
    f"explain {DAY}": ("a.json", "b.html"),
    f"repair {DAY}": ("a.json", "b.html"),
    "convert instances/campaign_40.txt": ("a.json", "b.csv"),
    "generate 10": ("a.json", "b.csv"),
    "bench instances/campaign_40.txt --methods as --seeds 2 --iterations 1": ("a.csv", "b.csv"),
    f"torpedo solve instances/torpedo/generated_40_32.ins {QUICK}": ("a.json", "b.sol"),
    f"casting solve instances/casting/example.json {QUICK}": ("a.json", "b.csv"),
    f"jobshop solve instances/jobshop/generated_10x6.fjs {QUICK}": ("a.json", "b.csv"),
    "torpedo generate 10": ("a.json", "b.ins"),
    "casting generate --charges 6": ("a.json", "b.json"),
    "jobshop generate": ("a.json", "b.fjs"),
}


class Failing(io.StringIO):
    def __init__(self, number):
        super().__init__()
        self.number = number

    def write(self, text):
        raise OSError(self.number, os.strerror(self.number))


@pytest.fixture
def writing(cli, samples, tmp_path, monkeypatch):
    """Runs a command with its two outputs. Gives its status, its stderr and the files written."""

    def run(command):
        monkeypatch.chdir(samples.parent)
        outputs = [word for name in COMMANDS[command] for word in ("-o", tmp_path / name)]
        status, _, messages = cli(*command.split(), *outputs)
        written = sorted(path.name for path in tmp_path.iterdir() if path.stat().st_size)
        return status, messages, tuple(written)

    return run


@pytest.mark.parametrize("command", COMMANDS)
@pytest.mark.parametrize("stdout", ["closed", "full", "gone"])
def test_every_file_is_written(writing, monkeypatch, command, stdout):
    failing = {"closed": None, "full": Failing(errno.ENOSPC), "gone": Failing(errno.EPIPE)}
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", failing[stdout])
        status, messages, written = writing(command)
    assert written == COMMANDS[command]
    if stdout == "closed" or command.split()[1] == "generate":
        assert status in (0, 3) and "error" not in messages
    elif stdout == "full":
        assert status == 2 and f"standard output: {os.strerror(errno.ENOSPC)}" in messages
    else:
        assert status == 141 and "error" not in messages


@pytest.mark.parametrize("command", [name for name in COMMANDS if not name.startswith("bench")])
def test_a_file_that_cannot_be_written_costs_no_other(writing, monkeypatch, command):
    replace = os.replace

    def replace_unless_locked(source, target):
        if os.path.basename(target) == "a.json":
            raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
        replace(source, target)

    monkeypatch.setattr(os, "replace", replace_unless_locked)
    status, messages, written = writing(command)
    assert (status, written) == (2, COMMANDS[command][1:]) and "a.json" in messages


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
@pytest.mark.parametrize(
    ("words", "status", "lines"),
    [
        ("generate 9 -o a.csv >/dev/full", 2, 1),
        ("generate 9 -o a.csv >/dev/full 2>&1", 2, 0),
        ("generate 9 -o a.csv >&- 2>&-", 0, 0),
        ("--help >/dev/full", 2, 1),
    ],
)
def test_real_streams(tmp_path, words, status, lines):
    command = f'"{sys.executable}" -m cglseq {words}'
    ended = subprocess.run(command, shell=True, cwd=tmp_path, capture_output=True, text=True)
    assert (ended.returncode, len(ended.stderr.splitlines())) == (status, lines)
    assert (tmp_path / "a.csv").exists() == ("-o" in words.split())
