"""The child processes that do the work: one for each call that is under way."""

import atexit
import contextlib
import functools
import importlib.metadata
import os
import re
import shutil
import subprocess
import sys
import tempfile
import threading
import warnings
from collections.abc import Mapping
from typing import IO, Any, cast

from . import _message
from ._message import Message


class SaifuseWarning(UserWarning):
    """Says where a model may not be the one that was meant."""


# The command's options that have another name here, and then those that have the same.
ARGUMENTS = {
    "x": "X",
    "weights": "sample_weight",
    "lambda": "lam",
    "lambda-min-ratio": "lambda_min_ratio",
    "edge-weights": "edge_weights",
    "penalty-factors": "penalty_factors",
    "no-intercept": "fit_intercept",
    "keep-unmeasured": "keep_unmeasured",
    "gene-sets": "gene_sets",
    "threads": "n_jobs",
    "folds": "cv",
    "seed": "random_state",
    "measure": "scoring",
}
_SAME = "y graph offset covariates strata groups parts gamma fusion ridge nlambda tol tree loss ties nonnegative"
_SAME += " taxonomy normalize trials standardize shuffles times figure mask atlas surface"
_TERMS = ARGUMENTS | {key: key for key in _SAME.split()}
_TERMS |= {"no-intercept": "fit_intercept=False", "impute": "impute", "impute mean": "impute=True", "fold-of": "cv"}
_TERMS |= {
    "nested": "nested=True",
    "regions": "regions=True",
    "resample": "resample=True",
    "event": "y",
    "start": "y",
    "class": "label",
    "type survival": "predict_survival",
}
_ERRORS: dict[str, type[Exception]] = {"input": ValueError, "absent": FileNotFoundError, "denied": PermissionError}


@functools.cache
def _binary() -> str:
    """Prefer the wheel's own command, which speaks this version's protocol."""
    own = os.path.join(os.path.dirname(os.path.dirname(__file__)), "bin")  # where pip --target puts it
    with contextlib.suppress(importlib.metadata.PackageNotFoundError):
        for file in importlib.metadata.files("saifuse") or []:
            if file.name in ("saifuse", "saifuse.exe"):
                for place in (os.path.join(own, file.name), str(file.locate())):
                    if os.path.isfile(place):
                        return place
    if found := shutil.which("saifuse"):
        return found
    raise RuntimeError("the saifuse command, which this package installs, is missing; install the package again")


class _Server:
    def __init__(self) -> None:
        # In a session of its own, it outlives a Ctrl-C at the prompt. It ends when its input does.
        self.process = subprocess.Popen(
            [_binary(), "serve"],
            bufsize=0,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        self.requests, self.answers = cast(IO[bytes], self.process.stdin), cast(IO[bytes], self.process.stdout)

    def exchange(self, text: bytes) -> None:
        """Send a line, and return once an empty line answers it."""
        with contextlib.suppress(OSError):  # a process that has died is noticed below
            self.requests.write(text + b"\n")
        shown = False
        try:
            while progress := re.fullmatch(rb"(\d+) (\d+)\n", line := self.answers.readline()):
                shown = _show_progress(int(progress[1]) / max(int(progress[2]), 1))
        finally:
            if shown:
                print("\r" + " " * 50, end="\r", file=sys.stderr, flush=True)
        if line != b"\n":
            cause = line.decode(errors="replace").strip() or "it may have run out of memory"
            raise RuntimeError(f"the saifuse process ended ({cause}); the next call starts another")

    def release(self) -> None:
        self.requests.close()
        self.answers.close()

    def stop(self) -> None:
        self.process.kill()
        self.process.wait()
        self.release()


def _show_progress(share: float) -> bool:
    watched = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
    if not watched or threading.current_thread() is not threading.main_thread():
        return False
    print(f"\rsaifuse [{'#' * int(30 * share):30}] {share:4.0%}", end="", file=sys.stderr, flush=True)
    return True


# A list's pop and append are atomic, so threads need no lock, which a fork could leave held.
_idle: list[_Server] = []
_all: set[_Server] = set()


def _take() -> _Server:
    with contextlib.suppress(IndexError):
        while (server := _idle.pop()).process.poll() is not None:
            _discard(server)
        return server
    server = _Server()
    _all.add(server)
    return server


def _discard(server: _Server) -> None:
    _all.discard(server)
    server.stop()


@atexit.register
def _stop_all() -> None:
    for server in list(_all):
        _discard(server)


def _forget_all() -> None:
    """Leave the processes to the parent of a fork."""
    for server in _all:
        server.release()
        server.process.returncode = 0
    _all.clear()
    _idle.clear()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget_all)


def warn(text: str) -> None:
    """Warn at the line that called the package."""
    depth, frame = 2, sys._getframe(1)
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        depth, frame = depth + 1, frame.f_back
    warnings.warn(text, SaifuseWarning, stacklevel=depth)


def call(operation: str, request: Mapping[str, Any], terms: Mapping[str, str] | None = None) -> Message:
    """Return the reply, after raising its error or giving its warnings. The terms replace the usual names."""
    words = [text for pair in (_TERMS | dict(terms or {})).items() for text in pair]
    server = _take()
    descriptor, path = tempfile.mkstemp(prefix="saifuse-")  # which only the user can read
    try:
        with open(descriptor, "w+b") as file:
            server.exchange(os.fsencode(path))  # the file has lost its name before it holds any data
            _message.write(file, {"operation": operation, "terms": words, **request})
            server.exchange(b"")
            file.seek(0)
            reply = _message.read(file.read())
    except BaseException:  # an interrupt too
        _discard(server)
        raise
    finally:
        with contextlib.suppress(OSError):
            os.remove(path)
    _idle.append(server)
    if "error" in reply:
        text = reply["error"][0]
        cure = '. In a pipeline, set_output(transform="pandas") keeps the names' if "no column names" in text else ""
        raise _ERRORS.get(reply["cause"][0], RuntimeError)(text + cure)
    for text in reply.pop("warnings", []):
        warn(text)
    return reply
