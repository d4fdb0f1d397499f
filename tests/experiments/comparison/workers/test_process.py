import sys
from unittest.mock import Mock

from mixbus.experiments.comparison.workers import process


def test_on_windows_a_worker_waits_on_a_handle_of_its_parent(monkeypatch):
    """Windows is imitated. test_workers.py kills a real parent, on the system in use."""
    windows = Mock()
    monkeypatch.setitem(sys.modules, "_winapi", windows)
    monkeypatch.setattr(process, "sys", Mock(platform="win32"))
    process._wait_for_the_end_of(123)
    windows.OpenProcess.assert_called_once_with(windows.SYNCHRONIZE, False, 123)
    handle = windows.OpenProcess.return_value
    windows.WaitForSingleObject.assert_called_once_with(handle, windows.INFINITE)

    windows.OpenProcess.side_effect = OSError  # The parent has ended already.
    process._wait_for_the_end_of(123)
    assert windows.WaitForSingleObject.call_count == 1
