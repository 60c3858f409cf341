"""A finished solve is never lost: not to a full disk, a file open in Excel, a closed pipe or Ctrl-C."""

import errno
import json
import os
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

import taktline
from taktline.files import sheets
from taktline.report import html, terminal

STORED = Path(__file__).parent.parent / "stored"
SOLVE = ("balance", "p19", "--threads", "1")


@pytest.fixture(autouse=True)
def folders(cli, tmp_path, monkeypatch):
    """A home and a temporary folder of the test's own, and the example in the working folder."""
    for name in ("home", "temp"):
        (tmp_path / name).mkdir()
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    monkeypatch.setenv("USERPROFILE", str(tmp_path / "home"))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "temp"))
    cli("example", "p19")


def files():
    return {path.as_posix() for path in Path().rglob("*") if path.is_file() and path.parts[0] != "p19"}


def holds_the_plan(source):
    result = taktline.read(source)
    return result.value("stations") == 10 and taktline.check(result).violations == ()


def fill_the_disk(monkeypatch, is_full):
    """A write fails half way, as it does on a real disk."""
    write = Path.write_bytes

    def write_some(path, content):
        if is_full(path.absolute(), content):
            write(path, content[:10])
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        return write(path, content)

    monkeypatch.setattr(Path, "write_bytes", write_some)


def test_an_output_that_is_open_in_excel_goes_under_another_name(cli, monkeypatch):
    """Windows refuses to replace an open file, with a PermissionError."""
    Path("plan.xlsx").write_text("open")
    Path("plan-2.xlsx").write_text("yesterday's")
    replace = Path.replace

    def replace_unless_open(draft, target):
        if target.name == "plan.xlsx":
            raise PermissionError(errno.EACCES, "Access is denied")
        return replace(draft, target)

    monkeypatch.setattr(Path, "replace", replace_unless_open)
    ran = cli(*SOLVE, "-o", "plan.xlsx", "-o", "plan.csv")
    assert (ran.status, files()) == (2, {"plan.xlsx", "plan-2.xlsx", "plan-3.xlsx", "plan.csv"})
    assert "Is it open in another program?\nSaved plan-3.xlsx instead" in ran.err
    assert (Path("plan.xlsx").read_text(), Path("plan-2.xlsx").read_text()) == ("open", "yesterday's")
    assert holds_the_plan("plan-3.xlsx")


def test_outputs_for_a_full_disk_go_to_another(cli, monkeypatch, tmp_path):
    fill_the_disk(monkeypatch, lambda path, _: "usb" in path.parts)
    ran = cli(*SOLVE, "-o", "usb/plan.xlsx", "-o", "plan.csv")
    assert (ran.status, files()) == (2, {"home/plan.xlsx", "plan.csv"})
    assert f"Saved {tmp_path / 'home' / 'plan.xlsx'} instead" in ran.err
    assert ran.err.count("No space left") == 1
    assert "another program" not in ran.err


def test_json_is_kept_where_the_report_does_not_fit(cli, monkeypatch):
    fill_the_disk(monkeypatch, lambda _, content: len(content) > 100_000)
    assert (cli(*SOLVE, "-o", "plan.html").status, files()) == (2, {"plan.json"})
    assert holds_the_plan("plan.json")


def test_with_every_disk_full_the_result_is_printed(cli, monkeypatch):
    fill_the_disk(monkeypatch, lambda *_: True)
    ran = cli(*SOLVE, "-o", "plan.xlsx")
    assert (ran.status, files()) == (2, set())
    assert ran.out.startswith("10 stations")
    assert holds_the_plan(json.loads(ran.out.splitlines()[-1]))


def test_a_workbook_needs_no_temporary_folder(cli, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", "no such folder")
    assert (cli(*SOLVE, "-o", "plan.xlsx").status, files()) == (0, {"plan.xlsx"})


@pytest.mark.parametrize(
    ("module", "function", "kept"),
    [(html, "as_page", {"plan.csv", "plan.json"}), (terminal, "show", {"plan.csv", "plan.html"})],
)
def test_a_fault_in_one_report_costs_no_other(cli, monkeypatch, module, function, kept):
    monkeypatch.setattr(module, function, lambda *_: 1 / 0)
    ran = cli(*SOLVE, "-o", "plan.html", "-o", "plan.csv")
    assert (ran.status, files()) == (2, kept)
    assert "please report it" in ran.err


def test_ctrl_c_while_a_workbook_is_written_keeps_the_plan_as_json(cli, monkeypatch):
    """Pressed again while the JSON is written, it is not obeyed. The summary came before either."""
    Path("plan.json").write_text("yesterday's")
    monkeypatch.setattr(sheets.Book, "add", lambda *_, **__: signal.raise_signal(signal.SIGINT))
    fill_the_disk(monkeypatch, lambda *_: signal.raise_signal(signal.SIGINT))
    ran = cli(*SOLVE, "-o", "plan.xlsx")
    assert (ran.status, files()) == (130, {"plan.json", "plan-2.json"})
    assert ran.out.startswith("10 stations")
    assert "Saved plan-2.json" in ran.err
    assert holds_the_plan("plan-2.json")
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_a_long_workbook_says_that_it_is_being_written(cli, monkeypatch):
    assert "Writing" not in cli(*SOLVE, "-o", "plan.xlsx").err
    monkeypatch.setattr(sheets, "_BATCH", 5)
    assert cli(*SOLVE, "-o", "plan.xlsx").err.count("Writing plan.xlsx") == 1
    monkeypatch.setenv("TTY_COMPATIBLE", "1")
    monkeypatch.setenv("TERM", "xterm")
    on_a_terminal = cli(*SOLVE, "-o", "plan.xlsx").err
    assert "Reading p19" in on_a_terminal
    assert "100% · Ctrl-C keeps the plan as JSON" in on_a_terminal


def with_output(fault, *arguments, errors=subprocess.PIPE):
    """Run a command whose standard output is full, has lost its reader, or was never there."""
    if fault == "full" and not Path("/dev/full").exists():
        pytest.skip("this system has no /dev/full")
    if fault == "closed" and os.name != "posix":
        pytest.skip("needs preexec_fn")
    reader, writer = os.pipe()
    os.close(reader)
    with (
        os.fdopen(writer, "w") as pipe,
        Path("/dev/full" if fault == "full" else os.devnull).open("w") as device,
    ):
        return subprocess.run(
            [sys.executable, "-m", "taktline", *map(str, arguments)],
            stdout=pipe if fault == "pipe" else device,
            stderr=errors,
            preexec_fn=(lambda: os.close(1)) if fault == "closed" else None,
            text=True,
            check=False,
        )


@pytest.mark.parametrize(("fault", "flags"), [("full", ["--json"]), ("pipe", []), ("closed", ["--json"])])
def test_a_result_that_cannot_be_printed_is_saved(fault, flags):
    ran = with_output(fault, "check", STORED / "balance.json", *flags)
    assert (ran.returncode, files()) == (2, {"taktline-balance.json"})
    cause, place = ran.stderr.splitlines()
    assert cause.startswith("Standard output cannot be written")
    assert place == "Saved taktline-balance.json"


@pytest.mark.parametrize("command", ["check", "show"])
def test_outputs_are_written_though_neither_stream_can_be(command):
    ran = with_output(
        "full", command, STORED / "balance.json", "-o", "a.json", "-o", "b.xlsx", errors=subprocess.STDOUT
    )
    assert (ran.returncode, files()) == (2, {"a.json", "b.xlsx"})


def test_a_tilde_is_the_home_folder_in_every_path(cli, monkeypatch, tmp_path):
    assert cli("example", "p19", "~/line").status == 0
    assert cli("balance", "~/line", "--output=~/first.json").status == 0
    assert cli(*SOLVE, "--start=~/first.json").status == 0
    assert cli("show", "~/line", "-o", "~/copy.xlsx").status == 0
    assert "this is the input" in cli("balance", "~/copy.xlsx", "-o", "home/copy.xlsx").err
    result = taktline.read("~/first.json")
    result.save("~/second.json")
    taktline.write(result, "~/plant.json")
    with pytest.raises(taktline.InputError, match="this is the input"):
        result.save("~/first.json")
    assert cli("study", "balance", "p19", "--vary=seed=1", "--workers=1", "--resume=~/runs").status == 0
    made = {"line", "first.json", "copy.xlsx", "second.json", "plant.json", "runs"}
    assert {path.name for path in Path("home").iterdir()} == made
    assert not Path("~").exists()

    served = []
    monkeypatch.setattr("taktline.web.server.serve", lambda host, port, data, browser: served.append(data))
    cli("serve", "--data=~/app")
    assert served == [tmp_path / "home" / "app"]


def test_a_name_may_start_with_a_tilde(cli):
    assert (cli(*SOLVE, "-o", "~plan.json").status, files()) == (0, {"~plan.json"})
