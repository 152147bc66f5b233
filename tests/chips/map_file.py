"""Writes and evaluates maps from docs/map-file.md alone, as a check on the runtime and on it."""

import struct
import zlib
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

# An array of f32, or of i32 in fixed point.
Numbers = NDArray[Any]

PANEL = BLOCK = 8
SHAPE, RANGES, OUTPUTS, DENSE, SPARSE = range(5)
ENVELOPE = 12
OPTIONAL = {ENVELOPE}
LOW, HIGH, NOMINAL = range(3)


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
    body = varint(len(sections))
    for kind, payload in sorted(sections.items()):
        length = varint(len(payload))
        padding = -(12 + len(body) + 3 + len(length)) % 4
        body += bytes([kind, kind not in OPTIONAL, padding])
        body += bytes(padding) + length + payload
    file = b"\x89MXB" + struct.pack("<II", 1, len(body) + 16) + body
    return file + struct.pack("<I", zlib.crc32(file))


def sparse_row(weights: Numbers, offset: Any) -> bytes:
    used = np.flatnonzero(weights)
    pairs = (struct.pack("<I", index) + weights[index].tobytes() for index in used)
    return b"".join([struct.pack("<I", len(used)), offset.tobytes(), *pairs])


def up(number: Any) -> Any:
    if number.dtype != np.float32:
        return number
    return number + (abs(number) * np.float32(2**-23) + np.float32(2**-126))


@dataclass
class Row:
    """A sparse row with a shift of its own."""

    weights: Numbers
    offset: Any
    shift: int = 0

    def sum(self, inputs: Numbers) -> Any:
        """An f32, or in fixed point an i64."""
        used = np.flatnonzero(self.weights)
        if inputs.dtype != np.float32:
            products = self.weights[used].astype(np.int64) @ inputs[used]
            return self.offset + (products >> self.shift)
        return sum(self.weights[used] * inputs[used], self.offset)


@dataclass
class EnvelopeRow:
    output: int
    role: int
    bound: Any
    row: Row

    def to_bytes(self) -> bytes:
        tag = struct.pack(
            "<I4sHH", self.output, self.bound.tobytes(), self.row.shift, self.role
        )
        return tag + sparse_row(self.row.weights, self.row.offset)


def narrowed(
    estimate: Numbers, rows: list[EnvelopeRow], inputs: Numbers
) -> list[Any] | None:
    """None if the ends cross. Python's min and max settle a tie as the specification does."""
    earlier, low, high, bound = estimate
    nominal = earlier
    for it in rows:
        if it.role == LOW:
            low = max(low, it.row.sum(inputs) - it.bound)
        elif it.role == HIGH:
            high = min(high, it.row.sum(inputs) + it.bound)
        else:
            nominal = it.row.sum(inputs)
    if low > high:
        return None
    earlier = min(max(earlier, low), high)
    least, most = min(earlier, up(high - bound)), max(earlier, -up(-(low + bound)))
    value = min(max(min(max(nominal, low), high), least), most)
    return [value, low, high, min(bound, up(max(high - value, value - low)))]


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
    envelope: list[EnvelopeRow] = field(default_factory=list)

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
        if self.envelope:
            sections[ENVELOPE] = b"".join(row.to_bytes() for row in self.envelope)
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
        return b"".join(map(sparse_row, self.weights, self.offsets))

    def sums(self, readings: Numbers) -> Numbers:
        if self.is_fixed_point:
            products = self.weights.astype(np.int64) @ readings.astype(np.int64)
            whole: Numbers = self.offsets + (products >> self.shift)
            return whole.astype(np.int32)
        sums = self.offsets.copy()
        for column, reading in zip(self.weights.T, readings, strict=True):
            sums += column * reading
        return sums

    def estimates(self, readings: Numbers, lost: int | None = None) -> Numbers:
        """Per output: the value, the low end, the high end and the bound."""
        return self.assessment(readings, lost)[0]

    def assessment(
        self, readings: Numbers, lost: int | None = None
    ) -> tuple[Numbers, bool]:
        """The estimates and the alarm, if that reading is lost and no main row needs it."""
        estimates, apart = self.clipped(readings), self.apart(readings)
        alarm = bool(apart.any())
        for output in {it.output for it in self.envelope if not apart[it.output]}:
            rows = [it for it in self.envelope if it.output == output]
            rows = [it for it in rows if lost is None or it.row.weights[lost] == 0]
            if numbers := narrowed(estimates[output], rows, readings):
                estimates[output] = numbers
            else:
                alarm = True
        return estimates, alarm

    def clipped(self, readings: Numbers) -> Numbers:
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


def add_envelope(
    random: np.random.Generator,
    map: Map,
    readings: Numbers,
    roles: list[list[int]],
    zeros: float = 0,
) -> None:
    """Gives each output rows with those roles, and that share of zero weights.

    At these readings most ends fall inside the main interval, and a few cross.
    """
    number = map.weights.dtype.type
    largest = float(np.abs(map.weights).max())
    for output, (centre, *_, bound) in enumerate(map.clipped(readings)):
        for role in roles[output]:
            weights = random.uniform(-largest, largest, len(readings)).astype(number)
            weights[random.random(len(weights)) < zeros] = 0
            row = Row(weights, number(0), max(0, map.shift - int(random.integers(2))))
            if map.is_fixed_point:
                row.weights //= 2
            reach = random.uniform(*[(-1.1, 0.3), (-0.3, 1.1), (-1.2, 1.2)][role])
            row.offset = number(centre + reach * bound - row.sum(readings))
            own_bound = number(0 if role == NOMINAL else bound / 8)
            map.envelope.append(EnvelopeRow(output, role, own_bound, row))
