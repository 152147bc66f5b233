"""Modelled cycles: a table of timings applied to the instructions that QEMU executed.

docs/device-speed.md says where each timing comes from. There are no wait states.
"""

import functools
import itertools
import re
import tempfile
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import firmware
from firmware import CORTEX_M0, Chip, Job, Result

CONDITION = "(?:eq|ne|cs|hs|cc|lo|mi|pl|vs|vc|hi|ls|ge|lt|gt|le)?"
KINDS = {
    "multiple": "v?(?:ldm|stm)(?:ia|db)?|v?push|v?pop",
    "double": "ldrd|strd",
    "load": "ldr(?:b|h|sb|sh)?",
    "store": "str[bh]?",
    "float memory": "vldr|vstr",
    "float sum": "vadd|vsub|vn?mul|vcvt",
    "float accumulate": "vfn?m[as]|vn?ml[as]",
    "float move": "vmov",
    "float divide": "vdiv|vsqrt",
    "divide": "[su]div",
    "table branch": "tb[bh]",
    "call": "bl",
    "if": "it[te]*",
}
MEMORY = {"multiple", "double", "load", "store", "float memory"}


@dataclass(frozen=True)
class Timings:
    """What the manual leaves open."""

    refill: int = 2
    pipelined_vldr: bool = False


USUAL = Timings()


@functools.cache
def registers_in(operands: str) -> list[str]:
    return re.findall(r"\b(?:[rsd]\d+|sl|fp|ip|sp|lr|pc)\b", operands)


@dataclass(frozen=True)
class Instruction:
    address: int
    size: int
    name: str
    operands: str
    kind: str
    function: str

    def registers(self) -> list[str]:
        return registers_in(self.operands)

    def words_in_list(self) -> int:
        words = 0
        for item in self.operands.partition("{")[2].rstrip("}").split(", "):
            first, _, last = item.partition("-")
            count = int(last[1:]) - int(first[1:]) + 1 if last else 1
            words += count * (2 if first.startswith("d") else 1)
        return words

    def stack_growth(self) -> int:
        """In bytes. The sum over a call must come to zero, which checks this."""
        if self.kind == "multiple" and re.match(
            r"v?p(ush|op)|\S+ sp!", f"{self.name} {self.operands}"
        ):
            return (
                4
                * self.words_in_list()
                * (1 if re.match("v?(push|stm)", self.name) else -1)
            )
        if step := re.search(r"\[sp, #(-?\d+)\]!|\[sp\], #(-?\d+)", self.operands):
            return -int(step[1] or step[2])
        if step := re.fullmatch(r"sp, (?:sp, )?#(\d+)", self.operands):
            return int(step[1]) * (1 if self.name.startswith("sub") else -1)
        return 0


@functools.cache
def disassemble(binary: Path) -> dict[int, Instruction]:
    program, function = {}, ""
    for line in firmware.output_of("arm-none-eabi-objdump", "-dC", binary).splitlines():
        if label := re.fullmatch(r"[0-9a-f]+ <(.*)>:", line):
            function = label[1]
        elif code := re.match(r" *([0-9a-f]+):\t([0-9a-f ]+)\t(\S+)\t?([^\t]*)", line):
            address, name = int(code[1], 16), code[3].partition(".")[0]
            kinds = (
                kind
                for kind, names in KINDS.items()
                if re.fullmatch(f"(?:{names}){CONDITION}", name)
            )
            size = len(code[2].replace(" ", "")) // 2
            program[address] = Instruction(
                address, size, name, code[4], next(kinds, ""), function
            )
    return program


def cortex_m4(
    before: Instruction, this: Instruction, after: Instruction, timings: Timings
) -> int:
    singles = {"load", "float memory"} if timings.pipelined_vldr else {"load"}
    # A load overlaps with the next access, unless that needs its result for an address.
    overlaps = (
        before.kind in singles and before.registers()[0] not in this.registers()[1:]
    )
    match this.kind:
        case "multiple":
            return 1 + this.words_in_list()
        case "double":
            return 3
        case "load":
            return 1 if overlaps else 2
        case "store":
            return 1 if overlaps or len(this.registers()) == 2 else 2
        case "float memory":
            words = 2 if this.operands.startswith("d") else 1
            return words + (0 if overlaps and timings.pipelined_vldr else 1)
        case "float sum" | "float accumulate" | "float divide":
            base = {"float sum": 1, "float accumulate": 3, "float divide": 14}[
                this.kind
            ]
            return base + consumes(after, this.registers()[0])
        case "float move":
            return (
                1
                if all(re.fullmatch(r"s\d+", name) for name in this.registers())
                else 2
            )
        case "divide":
            return 7
        case "table branch":
            return 2
        case "if":
            return 0 if before.size == 2 else 1
    return 1


def waits_for_address(before: Instruction, this: Instruction) -> bool:
    """Whether a load or store takes its address from the arithmetic just before it."""
    if (
        this.kind not in MEMORY
        or before.kind
        or re.match("cm|tst|teq|b[^if]|b$|cb|nop", before.name)
    ):
        return False
    address = (
        this.operands.partition("{")[0]
        if this.kind == "multiple"
        else this.operands.partition("[")[2]
    )
    return any(written in registers_in(address) for written in before.registers()[:1])


def consumes(instruction: Instruction, register: str) -> bool:
    """An accumulate takes its addend a cycle late, so its first operand never waits."""
    reads_first = instruction.name.startswith(("vcmp", "vstr"))
    return (
        instruction.kind != "multiple"
        and register in instruction.registers()[0 if reads_first else 1 :]
    )


def cortex_m0(this: Instruction) -> int:
    """With the single-cycle multiplier, and before a taken branch's two cycles."""
    if this.kind == "multiple":
        return 1 + this.words_in_list() + ("pc" in this.registers())
    return 2 if this.kind in {"load", "store", "call"} else 1


@dataclass
class Trace:
    """One call: the caller's branch, what ran, and the instruction that it returned to."""

    chip: Chip
    result: Result
    steps: list[Instruction]
    function_sizes: Counter[str]

    def instructions(self) -> int:
        return len(self.steps) - 2

    def functions(self) -> set[str]:
        return {step.function for step in self.steps[1:-1]}

    def flash(self) -> int:
        """The size of the functions that ran."""
        return sum(self.function_sizes[function] for function in self.functions())

    def cycles(self, timings: Timings = USUAL) -> int:
        total = 0
        for before, this, after in zip(self.steps, self.steps[1:], self.steps[2:]):
            branches = after.address != this.address + this.size
            if self.chip == CORTEX_M0:
                total += cortex_m0(this) + 2 * branches
            else:
                total += cortex_m4(before, this, after, timings)
                total += waits_for_address(before, this) + timings.refill * branches
        return total

    def stack(self) -> int:
        depth = deepest = 0
        for this, after in itertools.pairwise(self.steps[1:]):
            # A conditional return that was not taken has popped nothing.
            if (
                after.address != this.address + this.size
                or "pc" not in this.registers()
            ):
                depth += this.stack_growth()
            deepest = max(deepest, depth)
        if depth != 0:
            raise RuntimeError(f"lost track of the stack in {self.steps[1].function}")
        return deepest


def trace(
    chip: Chip, runner: Path, jobs: list[Job], peer: Path | None = None
) -> list[Trace]:
    """Runs the jobs one instruction at a time."""
    program = disassemble(runner) | (disassemble(peer) if peer else {})
    sizes: Counter[str] = Counter()
    for instruction in program.values():
        sizes[instruction.function] += instruction.size
    calls = []
    with tempfile.NamedTemporaryFile("r") as log:
        options = [*one_at_a_time(), "-d", "exec,nochain", "-D", log.name]
        options += ["-device", f"loader,file={peer}"] if peer else []
        results = firmware.run(chip, runner, jobs, tuple(options))
        steps: list[Instruction] = []
        previous = None
        for line in log:
            if not line.startswith("Trace"):
                continue
            this = program[int(line.split("/")[1], 16)]
            if steps:
                steps.append(this)
                if this.address == steps[0].address + steps[0].size:
                    calls.append(steps)
                    steps = []
            elif previous and "measured_" in this.function:
                steps = [previous, this]
            previous = this
    pairs = zip(results, calls, strict=True)
    return [Trace(chip, result, steps, sizes) for result, steps in pairs]


@functools.cache
def one_at_a_time() -> list[str]:
    """QEMU renamed this option in version 8.1, and dropped the old name in 9.0."""
    if "one-insn-per-tb" in firmware.output_of("qemu-system-arm", "-help"):
        return ["-accel", "tcg,one-insn-per-tb=on"]
    return ["-singlestep"]
