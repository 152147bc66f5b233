"""Estimates concentrations from sensors, with error bounds that are proved or learned.

    calibration = mixbound.calibrate(frame, estimate="fat", coverage=0.95)
    fitted = mixbound.fit(calibration)
    fitted.predict(later_frame)
    fitted.export("c99", name="probe", path="probe.h")

The functions are the commands of the same names, and their keywords are the flags.
"""

from ._commands import backtest, calibrate, fit, report, verify
from ._errors import Error, FileError, MixboundWarning
from ._map import Map, load
from ._native import VERSION as __version__
from ._options import CalibrateOptions, FitOptions, LogOptions
from ._predictions import Predictions
from ._results import Backtest, Calibration, Report, Score, Verdict
from ._tables import Log

__all__ = [
    "Backtest",
    "CalibrateOptions",
    "Calibration",
    "Error",
    "FileError",
    "FitOptions",
    "Log",
    "LogOptions",
    "Map",
    "MixboundWarning",
    "Predictions",
    "Report",
    "Score",
    "Verdict",
    "__version__",
    "backtest",
    "calibrate",
    "fit",
    "load",
    "report",
    "verify",
]
