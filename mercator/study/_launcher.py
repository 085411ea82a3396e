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


def launch(command: list[str], limit: float, log_path: str) -> dict[str, object]:
    started = time.perf_counter()
    try:
        with open(log_path, "wb") as log:
            child = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=log, stderr=log, start_new_session=True)
    except OSError as error:
        return {"status": "failed", "error": f"cannot run {command[0]}: {error.strerror}"}

    def kill() -> None:
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(child.pid, signal.SIGKILL)

    def watch() -> None:
        while os.read(0, 4096):
            pass
        kill()

    for thread in threading.Timer(min(limit, threading.TIMEOUT_MAX), kill), threading.Thread(target=watch):
        thread.daemon = True
        thread.start()
    _, status, usage = os.wait4(child.pid, 0)
    seconds, child.returncode = time.perf_counter() - started, os.waitstatus_to_exitcode(status)
    kill()
    measured = {"seconds": seconds, "peak_mb": usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6}
    if child.returncode == 0:
        return {"status": "ok", **measured}
    if seconds >= limit:
        return {"status": "timeout", "error": f"stopped at the time limit of {limit:g} s", **measured}
    with open(log_path, "rb") as written:
        written.seek(max(os.path.getsize(log_path) - 600, 0))
        last = written.read().decode(errors="replace").strip().rpartition("\n")[2]
    return {"status": "failed", "error": f"exit status {child.returncode}: {last}", **measured}


if __name__ == "__main__":
    print(json.dumps(launch(sys.argv[3:], float(sys.argv[1]), sys.argv[2])))
