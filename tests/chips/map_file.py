"""Writes and evaluates maps from docs/map-file.md alone, as a check on the runtime and on it."""

import struct
import zlib
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

# An array of f32, or of i32 in fixed point.
Numbers = NDArray[Any]

PANEL = BLOCK = 8
SHAPE, RANGES, OUTPUTS, DENSE, SPARSE = range(5)


def varint(number: int) -> bytes:
    """A length as postcard writes it."""
    if number < 0x80:
        return bytes([number])
    return bytes([number & 0x7F | 0x80]) + varint(number >> 7)


def order_keys(numbers: Numbers) -> NDArray[np.int64]:
    """Integers that sort as the numbers do."""
    bits = numbers.view(np.int32).astype(np.int64)
    if numbers.dtype == np.int32:
        return bits
    return np.where(bits < 0, bits ^ 0x7FFFFFFF, bits)


def container(sections: dict[int, bytes]) -> bytes:
    """A file whose sections are all required."""
    body = varint(len(sections))
    for kind, payload in sorted(sections.items()):
        length = varint(len(payload))
        padding = -(12 + len(body) + 3 + len(length)) % 4
        body += bytes([kind, 1, padding]) + bytes(padding) + length + payload
    file = b"\x89MXB" + struct.pack("<II", 1, len(body) + 16) + body
    return file + struct.pack("<I", zlib.crc32(file))


@dataclass
class Map:
    """The sections that a plain evaluation needs."""

    weights: Numbers
    offsets: Numbers
    bounds: Numbers
    limits: Numbers
    ranges: Numbers
    shift: int = 0
    is_sparse: bool = False

    @property
    def is_fixed_point(self) -> bool:
        return bool(self.weights.dtype != np.float32)

    def to_bytes(self) -> bytes:
        outputs, inputs = self.weights.shape
        keys = order_keys(self.ranges)
        scaling = np.full(outputs, self.shift, np.int32).view(self.weights.dtype)
        sections = {
            SHAPE: struct.pack("<3I48x", self.is_fixed_point, inputs, outputs),
            RANGES: b"".join(struct.pack("<iI", low, high - low) for low, high in keys),
            OUTPUTS: np.column_stack([self.bounds, self.limits, scaling]).tobytes(),
        }
        rows = (
            {SPARSE: self.sparse_rows()} if self.is_sparse else {DENSE: self.panels()}
        )
        return container(sections | rows)

    def panels(self) -> bytes:
        outputs, inputs = self.weights.shape
        padded = np.insert(
            self.weights, [inputs % BLOCK] * (-inputs % BLOCK), 0, axis=1
        )
        words = b""
        for first in range(0, outputs, PANEL):
            rows = padded[first : first + PANEL]
            words += self.offsets[first : first + PANEL].tobytes()
            words += rows.reshape(len(rows), -1, BLOCK).swapaxes(0, 1).tobytes()
        return words

    def sparse_rows(self) -> bytes:
        words = b""
        for row, offset in zip(self.weights, self.offsets, strict=True):
            used = np.flatnonzero(row)
            words += struct.pack("<I", len(used)) + offset.tobytes()
            words += b"".join(
                struct.pack("<I", index) + row[index].tobytes() for index in used
            )
        return words

    def sums(self, readings: Numbers) -> Numbers:
        if self.is_fixed_point:
            products = self.weights.astype(np.int64) @ readings.astype(np.int64)
            whole: Numbers = self.offsets + (products >> self.shift)
            return whole.astype(np.int32)
        sums = self.offsets.copy()
        for column, reading in zip(self.weights.T, readings, strict=True):
            sums += column * reading
        return sums

    def estimates(self, readings: Numbers) -> Numbers:
        """Per output: the value, the low end, the high end and the bound."""
        sums, bounds, (least, most) = self.sums(readings), self.bounds, self.limits.T
        values = np.clip(sums, least, most)
        centres = np.where(self.apart(readings), values, sums)
        ends = [
            np.clip(end, least, most) for end in (centres - bounds, centres + bounds)
        ]
        return np.column_stack([values, *ends, bounds])

    def apart(self, readings: Numbers) -> NDArray[np.bool_]:
        """Per output: whether the interval lies wholly outside the limits."""
        sums, (least, most) = self.sums(readings), self.limits.T
        outside: NDArray[np.bool_] = (sums + self.bounds < least) | (
            sums - self.bounds > most
        )
        return outside


def random_float_map(
    random: np.random.Generator, outputs: int, inputs: int
) -> tuple[Map, Numbers]:
    """A dense map and readings for it. No two ranges are alike, and they have either sign."""
    ranges = np.sort(random.uniform(-2, 2, (inputs, 2))).astype(np.float32)
    readings = random.uniform(ranges[:, 0], ranges[:, 1], inputs).astype(np.float32)
    weights = random.normal(0, 0.3, (outputs, inputs)).astype(np.float32)
    offsets = random.normal(0, 1, outputs).astype(np.float32)
    bounds = random.uniform(0.01, 0.1, outputs).astype(np.float32)
    limits = np.tile(np.array([-100, 100], np.float32), (outputs, 1))
    return Map(weights, offsets, bounds, limits, ranges), readings


def random_fixed_map(
    random: np.random.Generator,
    outputs: int,
    inputs: int,
    shift: int,
    reading_bits: int = 12,
) -> tuple[Map, Numbers]:
    """The same in fixed point, with weights as large as that shift allows without overflow."""
    half = 2 ** (reading_bits - 1)
    ends = [random.integers(-half, 0, inputs), random.integers(1, half, inputs)]
    ranges = np.column_stack(ends).astype(np.int32)
    readings = random.integers(ranges[:, 0], ranges[:, 1], inputs, dtype=np.int32)
    largest = min(2 ** (29 + shift) // half // inputs, 2**31 - 1)
    weights = random.integers(-largest, largest, (outputs, inputs), dtype=np.int32)
    offsets = random.integers(-(2**28), 2**28, outputs, dtype=np.int32)
    bounds = random.integers(1000, 100_000, outputs, dtype=np.int32)
    limits = np.tile(np.array([-(2**30), 2**30], np.int32), (outputs, 1))
    return Map(weights, offsets, bounds, limits, ranges, shift), readings
