"""The file of named vectors that a request and its reply travel in; see internal/serve."""

import struct
from collections.abc import Mapping
from typing import IO, Any

import numpy as np
import scipy.sparse

Message = dict[str, Any]

_HEAD = struct.Struct("=cd")
_PLACES = (".starts", ".indices", ".from", ".to")
# An array that must be converted or reordered is written in blocks of about this many cells.
_BLOCK = 1 << 18


def matrix(name: str, values: Any) -> Message:
    """Describe a matrix as it lies in memory, so that it is copied only into the file."""
    request: Message = {f"{name}.shape": values.shape}
    if not scipy.sparse.issparse(values):
        by_rows = not values.flags.f_contiguous
        return request | {name: values if by_rows else values.T, f"{name}.by_rows": by_rows}
    values = values if values.format == "csr" else values.tocsc()
    if values.nnz >= 2**31:
        raise ValueError("a sparse matrix can have up to 2**31 entries; leave out features or samples")
    request |= {f"{name}.starts": values.indptr, f"{name}.indices": values.indices[: values.nnz]}
    return request | {name: values.data[: values.nnz], f"{name}.by_rows": values.format == "csr"}


def write(file: IO[bytes], message: Mapping[str, Any]) -> None:
    """Write texts, bytes, places as int32, float32 as it is, and all else as doubles. None is left out."""
    for name, value in message.items():
        if value is None:
            continue
        if isinstance(value, str):
            value = [value]
        if isinstance(value, bytes):
            file.write(name.encode() + b"\0" + _HEAD.pack(b"b", len(value)) + value)
        elif isinstance(value, list) and value and isinstance(value[0], str):
            content = ("\0".join(value) + "\0").encode(errors="surrogateescape")
            if content.count(0) != len(value):
                raise ValueError(f"a text in {name} holds a zero byte; remove it")
            file.write(name.encode() + b"\0" + _HEAD.pack(b"s", len(content)) + content)
        else:
            _write_numbers(file, name, np.atleast_1d(value))
    file.flush()


def _write_numbers(file: IO[bytes], name: str, array: Any) -> None:
    dtype = np.dtype(np.int32 if name.endswith(_PLACES) else np.float32 if array.dtype == np.float32 else np.float64)
    kind = b"i" if dtype.kind == "i" else dtype.char.encode()
    file.write(name.encode() + b"\0" + _HEAD.pack(kind, array.size * dtype.itemsize))
    step = max(_BLOCK * len(array) // max(array.size, 1), 1)
    for start in range(0, len(array), step):
        file.write(np.ascontiguousarray(array[start : start + step], dtype).reshape(-1).view(np.uint8).data)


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
