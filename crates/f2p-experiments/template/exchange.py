"""Reads what F2P hands to a method, and writes what it expects back.

It needs only Python itself. With NumPy and SciPy you need none of it: `scipy.io.mmread` reads the
matrix, and `numpy.load` and `numpy.save` the blocks.
"""

import ast
import json
import struct
from pathlib import Path

Vector = list[float]
# Each row's columns and entries.
Matrix = list[list[tuple[int, float]]]

NPY_MAGIC = b"\x93NUMPY\x01\x00"


def say(**fields: object) -> None:
    """Prints one line of JSON. Any other output goes to the case's log."""
    print(json.dumps(fields), flush=True)


def read_matrix(path: str) -> Matrix:
    """Reads a real Matrix Market file that has both triangles, as the request's does."""
    size, *entries = Path(path).read_text().splitlines()[1:]
    rows: Matrix = [[] for _ in range(int(size.split()[0]))]
    for row, column, entry in map(str.split, entries):
        rows[int(row) - 1].append((int(column) - 1, float(entry)))
    return rows


def read_block(path: str) -> list[Vector]:
    """Reads the columns of an .npy file of doubles that is stored by rows, as `start` is."""
    content = Path(path).read_bytes()[len(NPY_MAGIC) :]
    end = 2 + int.from_bytes(content[:2], "little")
    rows, columns = ast.literal_eval(content[2:end].decode())["shape"]
    entries = struct.unpack(f"<{rows * columns}d", content[end:])
    return [list(entries[column::columns]) for column in range(columns)]


def write_block(path: str, block: list[Vector]) -> None:
    """Writes vectors as the columns of an .npy file."""
    shape = (len(block[0]), len(block))
    header = f"{{'descr': '<f8', 'fortran_order': True, 'shape': {shape}}}".ljust(117) + "\n"
    entries = b"".join(struct.pack(f"<{len(vector)}d", *vector) for vector in block)
    Path(path).write_bytes(NPY_MAGIC + struct.pack("<H", len(header)) + header.encode() + entries)
