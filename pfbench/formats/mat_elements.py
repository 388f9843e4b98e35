"""Unpacks a version 5 to 7 MAT-file and checks its frame, before SciPy reads the values.

SciPy trusts the tags that it finds, so one damaged byte can crash the interpreter.
"""

import math
import struct
import zlib
from collections.abc import Iterator

from pfbench.formats.field_limits import MAX_DEPTH, TOO_DEEP

_HEADER_BYTES = 128
_MATRIX, _COMPRESSED = 14, 15
_NUMBER_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_CELL, _STRUCT, _OBJECT, _TEXT, _SPARSE, _LAST_NUMERIC = 1, 2, 3, 4, 5, 15
_COMPLEX = 0x800
# SciPy fills a text that has a size but no content with blanks, however many the size asks for.
_MOST_BLANKS = 256
_DAMAGED = "it is damaged or cut short"


def unpacked(data: bytes, limit: int) -> bytes:
    """Return the file without compression. Raises `ValueError` if it is damaged or too large."""
    order = {b"IM": "<", b"MI": ">"}.get(data[_HEADER_BYTES - 2 : _HEADER_BYTES])
    if order is None or 0 in data[:4]:
        return data  # version 4, which has no tags
    parts = [data[:_HEADER_BYTES]]
    for kind, body in _elements(memoryview(data)[_HEADER_BYTES:], order):
        if kind == _COMPRESSED:
            (size,) = struct.unpack_from(f"{order}I", zlib.decompressobj().decompress(body, 8), 4)
            if (limit := limit - size) < 0:
                raise ValueError("it unpacks to more than the limit on a file's size")
            stream = zlib.decompressobj()
            part = stream.decompress(body, size + 16)
            if not stream.eof:
                raise ValueError(_DAMAGED)
        else:
            part = struct.pack(f"{order}II", kind, len(body)) + body
        for inner in _elements(memoryview(part), order):
            _check(*inner, order)
        parts.append(part)
    return b"".join(parts)


def _elements(data: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    at = 0
    while at + 8 <= len(data):
        kind, size = struct.unpack_from(f"{order}II", data, at)
        if kind >> 16:  # up to four bytes, held inside the tag
            yield kind & 0xFFFF, data[at + 4 : at + 8]
            at += 8
            continue
        yield kind, data[at + 8 : at + 8 + size]
        at += 8 + size + (0 if kind == _COMPRESSED else -size % 8)


def _claimed_size(dimensions: memoryview, order: str) -> int:
    """Return how many entries an array says that it has."""
    return math.prod(struct.unpack(f"{order}{len(dimensions) // 4}I", dimensions))


def _check(kind: int, body: memoryview, order: str, depth: int = 0) -> None:
    if kind in _NUMBER_TYPES or (kind == _MATRIX and not body):
        return
    if depth > MAX_DEPTH:
        raise ValueError(TOO_DEEP)
    children = list(_elements(body, order)) if kind == _MATRIX else []
    if len(children) < 3:
        raise ValueError(_DAMAGED)
    (flags,) = struct.unpack_from(f"{order}I", children[0][1])
    array_class, nested = flags & 0xFF, sum(child == _MATRIX for child, _ in children)
    if array_class in (_CELL, _STRUCT, _OBJECT):
        sound = _claimed_size(children[1][1], order) <= max(1, nested)
    elif array_class <= _LAST_NUMERIC:
        parts = 6 if array_class == _SPARSE else 4
        if flags & _COMPLEX:
            parts += 1
        sound = len(children) == parts and not nested
        if sound and array_class == _TEXT:
            sound = _claimed_size(children[1][1], order) <= max(_MOST_BLANKS, len(children[3][1]))
    else:
        sound = True  # a function handle or the like, which only wraps other elements
    if not sound or len(children[0][1]) != 8:
        raise ValueError(_DAMAGED)
    for child in children:
        _check(*child, order, depth + 1)
