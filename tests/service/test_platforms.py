"""What a killed process leaves behind, and what Windows does otherwise, as far as Linux can show."""

import os
import socket
import subprocess
import sys
import tempfile
from types import SimpleNamespace

import pytest

from frontier.service.refusals import StoreError
from frontier.service.storage.directory_backend import DirectoryBackend
from frontier.writing.scratch import remove_abandoned_folders
from layouts import serve

STALLED_EXPORT = """
import frontier, time
from frontier.study.examples import asset_classes
from frontier.writing.tables import Report
from frontier.writing.workbook import to_xlsx
study = asset_classes()
to_xlsx(Report(study, frontier.solve(study.problem())), lambda: print(flush=True) or time.sleep(600))
"""


def test_the_sheets_of_a_killed_export_go_and_those_of_a_running_one_stay(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    command, environment = (
        [sys.executable, "-c", STALLED_EXPORT],
        os.environ | {"TMPDIR": str(tmp_path)},
    )
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE) as export:
        try:
            export.stdout.readline()
            remove_abandoned_folders()
            assert list(tmp_path.glob("*/*"))
        finally:
            export.kill()
    remove_abandoned_folders()
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("refusals", [2, 99])
def test_a_deletion_waits_for_another_thread_to_close_the_entry(tmp_path, monkeypatch, refusals):
    backend, remove, tries = DirectoryBackend(tmp_path, 10**6), os.remove, []
    backend.put("entry", b"1", 60)

    def in_use(path):
        tries.append(path)
        if len(tries) <= refusals:
            raise PermissionError
        remove(path)

    monkeypatch.setattr("frontier.service.storage.directory_backend.WINDOWS_RETRIES", 3)
    monkeypatch.setattr(os, "remove", in_use)
    if refusals > 3:
        with pytest.raises(StoreError, match="rights"):
            backend.delete("entry")
    else:
        backend.delete("entry")
    assert backend.has("entry") == (refusals > 3)


def test_on_windows_the_port_is_bound_without_reuse(tmp_path, monkeypatch):
    def bound_already(_, sockets, **__):
        with sockets[0] as own:
            reuse = own.getsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR)
            seen.append((own.getsockname()[1] > 0, reuse))
        raise OSError("seen")

    seen = []
    monkeypatch.setenv("FRONTIER_DATA_DIR", str(tmp_path))
    monkeypatch.setattr(socket, "os", SimpleNamespace(name="nt"))
    monkeypatch.setattr(serve, "keep_sweeping", lambda _: None)
    monkeypatch.setattr(serve.waitress, "create_server", bound_already)
    assert (serve.main(["--port", "0"]), seen) == (1, [(True, 0)])
