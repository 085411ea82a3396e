"""A script that runs a command without a shell, and prints its status, time and peak memory as JSON.

    python _launcher.py SECONDS LOG COMMAND...

The command and all that it started are killed at the time limit, or when standard input ends. A child's
peak memory starts from its parent's, so this script is a process of its own and imports almost nothing.
"""

import contextlib
import json
import os
import signal
import subprocess
import sys
import threading
import time

BYTES_PER_RSS_UNIT = 1 if sys.platform == "darwin" else 1024
LOG_TAIL = 600  # the bytes at the end of the log in which its last line is sought


def launch(command: list[str], limit: float, log_path: str) -> dict[str, object]:
    """Run the command for at most `limit` seconds, with its output in the log."""
    started = time.perf_counter()
    try:
        with open(log_path, "wb") as log:
            child = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=log, stderr=log, start_new_session=True)
    except OSError as error:
        return {"status": "failed", "error": f"cannot run {command[0]}: {error.strerror}"}

    def kill() -> None:
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(child.pid, signal.SIGKILL)

    def kill_when_input_ends() -> None:
        while os.read(0, 4096):
            pass
        kill()

    timer = threading.Timer(min(limit, threading.TIMEOUT_MAX), kill)
    for thread in timer, threading.Thread(target=kill_when_input_ends):
        thread.daemon = True
        thread.start()
    _, status, usage = os.wait4(child.pid, 0)
    seconds = time.perf_counter() - started
    child.returncode = os.waitstatus_to_exitcode(status)
    kill()  # whatever the command left running

    measured = {"seconds": seconds, "peak_mb": usage.ru_maxrss * BYTES_PER_RSS_UNIT / 1e6}
    if child.returncode == 0:
        return {"status": "ok", **measured}
    if seconds >= limit:
        return {"status": "timeout", "error": f"stopped at the time limit of {limit:g} s", **measured}
    return {"status": "failed", "error": f"exit status {child.returncode}: {_last_line(log_path)}", **measured}


def _last_line(path: str) -> str:
    with open(path, "rb") as file:
        file.seek(max(os.path.getsize(path) - LOG_TAIL, 0))
        return file.read().decode(errors="replace").strip().rpartition("\n")[2]


if __name__ == "__main__":
    _, seconds_text, log_name, *words = sys.argv
    print(json.dumps(launch(words, float(seconds_text), log_name)))
