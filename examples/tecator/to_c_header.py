"""From 172 analysed samples of meat to a C header. It writes meat.h in the current folder."""

from pathlib import Path

import mixbound
import pandas as pd

HERE = Path(__file__).parent
PARTS = ["water", "fat", "protein"]

analysed = pd.read_csv(HERE / "calibration.csv")
later = pd.read_csv(HERE / "test.csv")

calibration = mixbound.calibrate(
    analysed, estimate=PARTS, nonnegative=PARTS, coverage=0.95
)
meat = mixbound.fit(calibration)
print(mixbound.verify(calibration, meat).checked)
print(mixbound.backtest(meat, later))
print(meat.predict(later).head())

meat.export("c99", name="meat", path="meat.h")
