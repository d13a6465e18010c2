"""The file of named vectors that a request and its reply travel in; see internal/serve."""

import struct
from collections.abc import Mapping
from typing import IO, Any

import numpy as np

Message = dict[str, Any]

_HEAD = struct.Struct("=cd")


def write(file: IO[bytes], message: Mapping[str, Any]) -> None:
    """Write texts, bytes, arrays of int32, and all else as doubles. None is left out."""
    for name, value in message.items():
        if value is None:
            continue
        if isinstance(value, str):
            value = [value]
        content: bytes | memoryview
        if isinstance(value, bytes):
            kind, content = b"b", value
        elif isinstance(value, list) and value and isinstance(value[0], str):
            kind, content = b"s", ("\0".join(value) + "\0").encode(errors="surrogateescape")
            if content.count(0) != len(value):
                raise ValueError(f"a text in {name} holds a zero byte; remove it")
        else:
            narrow = isinstance(value, np.ndarray) and value.dtype == np.int32
            array = np.ascontiguousarray(value, np.int32 if narrow else np.float64).reshape(-1)
            kind, content = b"i" if narrow else b"d", array.view(np.uint8).data
        file.write(name.encode() + b"\0" + _HEAD.pack(kind, len(content)))
        file.write(content)
    file.flush()


def read(data: bytes) -> Message:
    """Return the vectors as arrays, lists of text, or bytes."""
    message: Message = {}
    at = 0
    while at < len(data):
        end = data.index(0, at)
        name = data[at:end].decode()
        kind, length = _HEAD.unpack_from(data, end + 1)
        start = end + 1 + _HEAD.size
        at = start + int(length)
        if kind == b"b":
            message[name] = data[start:at]
        elif kind == b"s":
            message[name] = data[start:at].decode(errors="replace").split("\0")[:-1]
        else:
            message[name] = np.frombuffer(data[start:at], np.int32 if kind == b"i" else np.float64).copy()
    return message
