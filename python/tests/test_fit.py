"""`fit`, `verify` and a map's files."""

import copy
import json
import pickle
import tomllib
from pathlib import Path

import mixbound
import numpy as np
import pandas as pd
import pytest


@pytest.mark.parametrize(
    ("flags", "options"),
    [
        ("", {}),
        ("--fixed-point --strip-names", {"fixed_point": True, "strip_names": True}),
        ("--survive 1 --alarm off", {"survive": 1, "alarm": "off"}),
        ("--envelope 1 --norms", {"envelope": 1, "norms": True, "time_limit": 600}),
        ("--max-inputs 2 --envelope 0", {"max_inputs": 2, "envelope": 0}),
    ],
)
@pytest.mark.filterwarnings("ignore:the bound on")
def test_a_map_and_its_proof_have_the_commands_bytes(
    command, datasheet, flags, options
):
    done = command(f"fit -o map.mxb --proof map.proof {flags}", datasheet)
    fitted = mixbound.fit(datasheet, **options)
    assert fitted.to_bytes() == Path("map.mxb").read_bytes()
    assert fitted.proof == Path("map.proof").read_bytes()
    assert repr(fitted) == done.stdout.rstrip()


def test_typical_readings_are_a_file_a_frame_or_an_array(command, datasheet):
    typical = datasheet.with_name("gas-detector-typical.csv")
    command("fit -o map.mxb --typical", typical, datasheet)
    frame = pd.read_csv(typical)
    for readings in (typical, frame, frame.to_numpy()):
        assert mixbound.fit(datasheet, typical=readings) == mixbound.load("map.mxb")


def test_a_dict_gives_the_map_of_its_file(datasheet, detector):
    assert mixbound.fit(tomllib.loads(datasheet.read_text())) == detector


def test_a_dict_may_hold_numpy_and_gives_the_known_bound(sugar):
    sugar["domain"], sugar["unit"] = np.array([0.0, 4.0]), None
    sugar["model"]["rate"] = np.float32(0.5)
    sugar["sensor"][0]["range"] = (np.int64(0), 1000)
    fitted = mixbound.fit(sugar)
    assert (fitted.inputs, fitted.outputs) == (
        ["early.sugar", "late.sugar"],
        ["noon.sugar"],
    )
    assert 1.1 <= fitted.bounds["noon.sugar"] <= 1.102
    assert fitted.learned is None


def test_a_map_is_saved_loaded_and_verified(command, datasheet, detector):
    detector.save("map.mxb", proof=Path("map.proof"))
    loaded = mixbound.load("map.mxb")
    assert loaded.to_bytes() == detector.to_bytes() and loaded.proof is None
    assert loaded.to_dict() == json.loads(command("inspect map.mxb --json").stdout)
    said = command("verify", datasheet, "map.mxb", "map.proof").stdout
    for given in ([detector], [loaded, detector.proof], ["map.mxb", "map.proof"]):
        assert mixbound.verify(datasheet, *given).summary == said


def test_a_map_is_refused_for_a_noisier_problem(sugar):
    mixbound.fit(sugar).save("map.mxb", proof="map.proof")
    for sensor in sugar["sensor"]:
        sensor["noise"] = 0.2
    with pytest.raises(mixbound.Error, match="not proved") as caught:
        mixbound.verify(sugar, "map.mxb", "map.proof")
    assert (caught.value.kind, caught.value.file) == ("check_failed", "map.mxb")


@pytest.mark.parametrize("language", ["c99", "c", "rust", "json"])
def test_exported_source_is_the_commands(command, detector, language):
    detector.save("map.mxb")
    expected = command(f"export map.mxb --to {language} --name gas").stdout
    assert detector.export(language, name="gas", path="source") == expected
    assert Path("source").read_text() == expected


def test_a_map_is_pickled_with_its_proof(datasheet, detector):
    for again in (pickle.loads(pickle.dumps(detector)), copy.deepcopy(detector)):
        assert again.to_bytes() == detector.to_bytes()
        assert mixbound.verify(datasheet, again).checked.startswith("The map is true")
