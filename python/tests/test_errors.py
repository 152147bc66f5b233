"""Bad input raises `mixbound.Error`, with its place, its cause and its cure."""

import pickle
from pathlib import Path

import mixbound
import numpy as np
import pandas as pd
import pytest


def refusal(function, *arguments, **options):
    with pytest.raises(mixbound.Error) as caught:
        function(*arguments, **options)
    return caught.value


def test_an_error_in_a_file_is_the_commands_and_survives_pickling(command):
    Path("bad.toml").write_text("format = 1\ncomponets = []\n")
    error = pickle.loads(pickle.dumps(refusal(mixbound.fit, "bad.toml")))
    assert (error.kind, error.file, error.line, error.column) == (
        "invalid",
        "bad.toml",
        2,
        1,
    )
    assert (error.message, error.cure) == (
        "unknown key `componets`",
        "did you mean `components`?",
    )
    assert command("fit bad.toml -o map.mxb", code=1).stderr == f"error: {error}\n"
    assert isinstance(error, ValueError)


@pytest.mark.parametrize("noise", [-1, "much", float("nan")])
def test_an_error_in_a_dict_names_its_key(sugar, noise):
    sugar["sensor"][1]["noise"] = noise
    error = refusal(mixbound.fit, sugar)
    assert (error.key, error.line) == ("sensor[1].noise", None)


def test_an_unknown_key_of_a_dict_is_named(sugar):
    sugar["sensor"][1]["nose"] = 1
    error = refusal(mixbound.fit, sugar)
    assert (error.key, error.cure) == ("sensor[1].nose", "did you mean `noise`?")


def test_a_dict_holds_only_what_a_file_can(sugar):
    sugar["sensor"][0]["noise"] = {1, 2}
    assert "sensor[0].noise" in str(refusal(mixbound.fit, sugar))
    sugar["sensor"] = sugar
    assert "too deeply nested" in str(refusal(mixbound.fit, sugar))


def test_a_files_text_is_not_taken_for_its_path(datasheet):
    assert "tomllib.loads" in refusal(mixbound.fit, datasheet.read_text()).cure


def test_a_missing_file_is_an_os_error_too(detector):
    for error in (refusal(mixbound.load, "no/such"), refusal(detector.save, "no/such")):
        assert (
            isinstance(pickle.loads(pickle.dumps(error)), OSError)
            and error.file == "no/such"
        )


def test_a_proof_does_not_overwrite_its_map(detector):
    assert (
        refusal(detector.save, "same", proof="same").cure
        == "give the output another name"
    )
    assert not Path("same").exists()


def test_a_damaged_map_is_refused(detector):
    damaged = bytearray(detector.to_bytes())
    damaged[len(damaged) // 2] ^= 1
    assert refusal(mixbound.Map, damaged).kind == "invalid"


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"covrage": 0.9}, "did you mean `coverage`?"),
        ({"survive": 1}, "give it to `fit`"),
        ({"coverage": 95}, "give a share from 0.5 to 1"),
        ({"coverage": "95%"}, "option `coverage` cannot be '95%'"),
        ({"past": -1}, "option `past` cannot be -1"),
        ({"model": "neural"}, "give one of operator, lipschitz"),
        ({"average": "1h"}, "give a number of seconds, or a timedelta"),
        ({"estimate": "oxigen"}, "the nearest is `oxygen`"),
    ],
)
def test_a_bad_option_is_named(probe_log, options, words):
    assert words in str(refusal(mixbound.calibrate, probe_log, **options))


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (np.zeros((4, 2)), "needs 3 columns: co_cell, h2_cell, h2s_cell"),
        (np.zeros((2, 2, 3)), "of shape (2, 2, 3)"),
        (np.zeros((2, 3), complex), "more than real numbers"),
        ([[1, 2, 3], [1, 2]], "differ in length"),
        (None, "NoneType"),
        ({"co_cell": [1], "h2_cell": [1, 2], "h2s_cell": [1]}, "has 1 row, but"),
        (
            pd.DataFrame({"co_cell": [1], "h2_cell": [1]}),
            "no column is named `h2s_cell`",
        ),
        (
            pd.DataFrame(
                [[1] * 4], None, ["co_cell", "h2_cell", "h2s_cell", "co_cell"]
            ),
            "both named",
        ),
    ],
)
def test_a_bad_table_is_refused(detector, table, words):
    assert words in str(refusal(detector.predict, table))


def test_times_that_are_still_text_are_pointed_out(probe_log):
    with pytest.warns(mixbound.MixboundWarning, match="`time`.*to_datetime") as caught:
        mixbound.calibrate(pd.read_csv("log.csv"), estimate="oxygen")
    assert caught[0].filename == __file__


def test_a_warning_explains_the_error_after_it(probe_log):
    with pytest.warns(mixbound.MixboundWarning, match="constant") as caught:
        refusal(
            mixbound.calibrate,
            probe_log.assign(probe=1, temperature=2),
            estimate="oxygen",
        )
    assert caught[0].filename == __file__
