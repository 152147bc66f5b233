"""Runs mixbound as a user would: calibrate, fit, then backtest or predict."""

import csv
import json
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from tables import Score, Table


@dataclass(frozen=True)
class Product:
    program: Path
    folder: Path

    def run(self, *arguments: str | Path) -> str:
        command = [self.program, *arguments]
        done = subprocess.run(
            command, cwd=self.folder, capture_output=True, text=True, check=False
        )
        if done.returncode != 0:
            raise SystemExit(f"{' '.join(map(str, command))} failed:\n{done.stderr}")
        return done.stdout

    def learn(self, table: Table, flags: list[str]) -> float:
        return self.learn_from(table.write(self.folder / "learned.csv"), flags)

    def learn_from(self, log: str | Path, flags: list[str]) -> float:
        """Writes map.mxb, and returns the seconds that it took."""
        start = time.perf_counter()
        self.run("calibrate", log, "-o", "problem.toml", *flags)
        self.run("fit", "problem.toml", "-o", "map.mxb")
        return time.perf_counter() - start

    def backtest(
        self, learned: Table, tested: Table, flags: list[str]
    ) -> tuple[Score, str]:
        """The score, and a remark on the time and the alarm."""
        seconds = self.learn(learned, flags)
        log = tested.write(self.folder / "tested.csv")
        found = json.loads(self.run("backtest", "map.mxb", log, "--json"))
        rmse, largest, bound = (
            float(np.mean([output[key] for output in found["outputs"]]))
            for key in ("rmse", "max_error", "bound")
        )
        count = sum(output["count"] for output in found["outputs"])
        remark = (
            f"Calibrating and fitting took {seconds:.1f} s. The alarm went off in "
            f"{found['alarms']} of {found['evaluated_rows']} rows, "
            f"and caught {found['misses_with_alarm']} of the misses."
        )
        return Score(rmse, largest, bound, found["misses"], count), remark

    def leave_one_out(self, table: Table, tested: list[int], flags: list[str]) -> Score:
        """Calibrates afresh without each tested sample."""
        errors, bounds, misses = [], [], 0
        for sample in tested:
            others = table.rows(np.delete(np.arange(len(table.labels)), sample))
            self.learn(
                others,
                [*flags, "--along", table.header[0], "--at", table.labels[sample]],
            )
            *_, row = csv.DictReader(
                self.run("predict", "map.mxb", "learned.csv").splitlines()
            )
            estimate, low, high = (
                np.array(
                    [float(row[f"place_1.{name}{end}"]) for name in table.header[1:]]
                )
                for end in ("", ".low", ".high")
            )
            truth = table.values[sample]
            errors.append(estimate - truth)
            outputs = json.loads(self.run("inspect", "map.mxb", "--json"))["outputs"]
            bounds.append([output["bound"] for output in outputs])
            misses += int(((truth < low) | (truth > high)).sum())
        score = Score.of(np.array(errors), np.array(bounds))
        return Score(score.rmse, score.largest, score.bound, misses, score.count)
