"""Writes and evaluates maps from docs/map-file.md alone, as a check on the runtime and on it."""

import struct
import zlib
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

# An array of f32, or of i32 in fixed point.
Numbers = NDArray[Any]

PANEL = BLOCK = 8
SHAPE, RANGES, OUTPUTS, DENSE, SPARSE, FALLBACKS, CHECKS, RELATIONS = range(8)
ENVELOPE, DERIVED = 12, 13
OPTIONAL = {FALLBACKS, CHECKS, RELATIONS, ENVELOPE}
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


def sections(file: bytes) -> dict[int, bytes]:
    """The payloads of a file, by kind."""
    stream = iter(file[12:])

    def varint() -> int:
        byte = next(stream)
        return byte if byte < 0x80 else byte & 0x7F | varint() << 7

    def take_bytes() -> bytes:
        return bytes(next(stream) for _ in range(varint()))

    found = {}
    for _ in range(varint()):
        kind, _required, _padding = next(stream), next(stream), take_bytes()
        found[kind] = take_bytes()
    return found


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
class TaggedRow:
    """`share` is the role of an envelope's row."""

    subject: int
    share: int
    bound: Any
    row: Row

    def to_bytes(self) -> bytes:
        tag = struct.pack(
            "<I4sHH", self.subject, self.bound.tobytes(), self.row.shift, self.share
        )
        return tag + sparse_row(self.row.weights, self.row.offset)


@dataclass
class Factor:
    """A clamped row over the readings and the earlier derived inputs."""

    row: Row
    limits: Numbers

    def to_bytes(self, has_partner: bool) -> bytes:
        head = struct.pack("<I8sI", has_partner, self.limits.tobytes(), self.row.shift)
        return head + sparse_row(self.row.weights, self.row.offset)


def derived_value(factors: list[Factor], operands: Numbers) -> Any:
    first, *second = (
        min(max(it.row.sum(operands), it.limits[0]), it.limits[1]) for it in factors
    )
    if not second:
        return max(first, 0 - first)
    if operands.dtype == np.float32:
        return np.float32(0) + first * second[0]
    return int(first) * int(second[0]) >> 30


def clipped(total: Any, bound: Any, limits: Numbers) -> tuple[Numbers, bool]:
    """An estimate, and whether the sum's interval misses the limits altogether."""
    least, most = limits
    value = np.clip(total, least, most)
    is_apart = bool(total + bound < least or total - bound > most)
    centre = value if is_apart else total
    low, high = np.clip([centre - bound, centre + bound], least, most)
    return np.array([value, low, high, bound], limits.dtype), is_apart


def limits_alone(limits: Numbers) -> Numbers:
    least, most = limits
    if limits.dtype == np.float32:
        middle = least / np.float32(2) + most / np.float32(2)
        bound = np.nextafter(max(most - middle, middle - least), np.float32(np.inf))
    else:
        middle = int((int(least) + int(most)) / 2)
        bound = max(most - middle, middle - least)
    return np.array([middle, least, most, bound], limits.dtype)


def narrowed(
    estimate: Numbers, rows: list[TaggedRow], inputs: Numbers
) -> list[Any] | None:
    """None if the ends cross. Python's min and max settle a tie as the specification does."""
    # In 64 bits nothing saturates, which changes no result.
    wide = estimate if estimate.dtype == np.float32 else estimate.astype(np.int64)
    earlier, low, high, bound = wide
    nominal = earlier
    for it in rows:
        if it.share == LOW:
            low = max(low, it.row.sum(inputs) - it.bound)
        elif it.share == HIGH:
            high = min(high, it.row.sum(inputs) + it.bound)
        else:
            nominal = it.row.sum(inputs)
    if low > high:
        return None
    earlier = min(max(earlier, low), high)
    least, most = min(earlier, up(high - bound)), max(earlier, -up(-(low + bound)))
    value = min(max(min(max(nominal, low), high), least), most)
    return [value, low, high, min(bound, up(max(high - value, value - low)))]


def tighten(estimates: list[Numbers], relation: TaggedRow) -> bool:
    """Narrows the subject's estimate in place, unless its ends would cross."""
    _, lows, highs, _ = np.array(estimates).T
    row, own = relation.row, estimates[relation.subject]
    for_least, for_greatest = np.where(row.weights > 0, [lows, highs], [highs, lows])
    low = max(own[1], row.sum(for_least) - relation.bound)
    high = min(own[2], row.sum(for_greatest) + relation.bound)
    if low <= high:
        own[:3] = min(max(own[0], low), high), low, high
    return bool(low <= high)


@dataclass
class Map:
    """The sections that the device reads."""

    weights: Numbers
    offsets: Numbers
    bounds: Numbers
    limits: Numbers
    ranges: Numbers
    shift: int = 0
    is_sparse: bool = False
    envelope: list[TaggedRow] = field(default_factory=list)
    fallbacks: list[TaggedRow] = field(default_factory=list)
    checks: list[TaggedRow] = field(default_factory=list)
    survives: int = 0
    # One factor for a magnitude, or two for a product.
    derived: list[list[Factor]] = field(default_factory=list)
    window: tuple[int, int] = (0, 0)
    relations: list[TaggedRow] = field(default_factory=list)

    @property
    def is_fixed_point(self) -> bool:
        return bool(self.weights.dtype != np.float32)

    def to_bytes(self) -> bytes:
        outputs, inputs = self.weights.shape
        keys = order_keys(self.ranges)
        scaling = np.full(outputs, self.shift, np.int32).view(self.weights.dtype)
        shape = (self.is_fixed_point, inputs, outputs, self.survives, *self.window)
        sections = {
            SHAPE: struct.pack("<6I36x", *shape),
            RANGES: b"".join(struct.pack("<iI", low, high - low) for low, high in keys),
            OUTPUTS: np.column_stack([self.bounds, self.limits, scaling]).tobytes(),
        }
        rows = (
            {SPARSE: self.sparse_rows()} if self.is_sparse else {DENSE: self.panels()}
        )
        tagged = {
            FALLBACKS: self.fallbacks,
            CHECKS: self.checks,
            RELATIONS: self.relations,
            ENVELOPE: self.envelope,
        }
        rows |= {
            kind: b"".join(row.to_bytes() for row in own)
            for kind, own in tagged.items()
            if own
        }
        if self.derived:
            rows[DERIVED] = b"".join(
                factor.to_bytes(place + 1 < len(factors))
                for factors in self.derived
                for place, factor in enumerate(factors)
            )
        return container(sections | rows)

    def with_derived(
        self, readings: Numbers, lost: Sequence[int] = ()
    ) -> tuple[Numbers, list[int]]:
        """The readings and then the derived inputs, and which of them all are lost."""
        operands, all_lost = readings, list(lost)
        for factors in self.derived:
            if any(it.row.weights[all_lost].any() for it in factors):
                all_lost.append(len(operands))
            value = readings.dtype.type(derived_value(factors, operands))
            operands = np.append(operands, value)
        return operands, all_lost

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

    def estimates(self, readings: Numbers) -> Numbers:
        """Per output: the value, the low end, the high end and the bound."""
        return self.assessment(readings)[0]

    def assessment(
        self, readings: Numbers, lost: Sequence[int] = ()
    ) -> tuple[Numbers, bool]:
        """The estimates and the alarm, if the readings with those indices are lost."""

        def usable(rows: list[TaggedRow], output: int | None = None) -> list[TaggedRow]:
            own = (it for it in rows if output in (None, it.subject))
            return [
                it for it in own if all_lost.isdisjoint(it.row.weights.nonzero()[0])
            ]

        operands, indices = self.with_derived(readings, lost)
        all_lost = set(indices)
        estimates, alarm = [], False
        for output, total in enumerate(self.sums(readings)):
            limits = self.limits[output]
            if not self.weights[output, list(lost)].any():
                estimate, is_apart = clipped(total, self.bounds[output], limits)
            elif fallbacks := usable(self.fallbacks, output):
                first = fallbacks[0]
                estimate, is_apart = clipped(
                    first.row.sum(readings), first.bound, limits
                )
            else:
                estimate, is_apart = limits_alone(limits), False
            alarm |= is_apart
            estimates.append(estimate)
        for output in [] if alarm else {it.subject for it in self.envelope}:
            if numbers := narrowed(
                estimates[output], usable(self.envelope, output), operands
            ):
                estimates[output][:] = numbers
            else:
                alarm = True
        alarm |= any(abs(it.row.sum(readings)) > it.bound for it in usable(self.checks))
        alarm = alarm or not all(tighten(estimates, it) for it in self.relations)
        return np.array(estimates), alarm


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


def random_row(
    random: np.random.Generator, map: Map, readings: Numbers, total: float, zeros: float
) -> Row:
    """A row of the map's scale with that share of zero weights, whose sum is about `total`."""
    number = map.weights.dtype.type
    largest = float(np.abs(map.weights).max())
    weights = random.uniform(-largest, largest, len(readings)).astype(number)
    if map.is_fixed_point:
        # The smaller shift below would otherwise double the sums.
        weights //= 2
    weights[random.random(len(weights)) < zeros] = 0
    row = Row(weights, number(0), max(0, map.shift - int(random.integers(2))))
    row.offset = number(total - row.sum(readings))
    return row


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
    operands, _ = map.with_derived(readings)
    for output, (centre, *_, bound) in enumerate(map.estimates(readings)):
        for role in roles[output]:
            reach = random.uniform(*[(-1.1, 0.3), (-0.3, 1.1), (-1.2, 1.2)][role])
            row = random_row(random, map, operands, centre + reach * bound, zeros)
            own_bound = bound.dtype.type(0 if role == NOMINAL else bound / 8)
            map.envelope.append(TaggedRow(output, role, own_bound, row))
