"""Long work lets other threads run, and Ctrl-C ends it."""

import multiprocessing
import os
import signal
import subprocess
import threading
import time
import tomllib

import mixbound
import numpy as np
import pytest

# Only a hang takes this long.
PATIENCE = 60


@pytest.fixture(autouse=True)
def heeds_ctrl_c():
    """A shell starts a background job with the signal ignored, and its children inherit that."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.fixture
def endless(root):
    """A problem that takes many minutes."""
    text = (root / "benchmarks/problems/course-200.toml").read_text()
    problem = tomllib.loads(text)
    low, high = np.ravel(problem["domain"])
    places = np.linspace(low, high, 600)
    problem["target"] = [{"name": f"t{it}", "at": at} for it, at in enumerate(places)]
    return problem


def interrupt(work):
    """The signal comes from a Python thread, which can send it only if the lock is free."""
    ended, start = threading.Event(), time.process_time()

    def press_once_busy():
        while not ended.wait(0.01):
            if time.process_time() > start + 0.5:
                return os.kill(os.getpid(), signal.SIGINT)

    presser = threading.Thread(target=press_once_busy)
    presser.start()
    try:
        with pytest.raises(KeyboardInterrupt):
            work()
    finally:
        ended.set()
        presser.join()


def comes_to_rest():
    for _ in range(5 * PATIENCE):
        before = time.process_time()
        time.sleep(0.2)
        if time.process_time() - before < 0.002:
            return True
    return False


def test_ctrl_c_ends_a_fit_and_the_next_one_works(endless, sugar):
    interrupt(lambda: mixbound.fit(endless, survive=1))
    assert comes_to_rest()
    assert mixbound.fit(sugar).bounds["noon.sugar"] == pytest.approx(1.1, abs=0.002)


def test_ctrl_c_ends_a_report(endless):
    interrupt(lambda: mixbound.report(endless))
    assert comes_to_rest()


def test_ctrl_c_ends_the_reading_of_a_log_that_has_no_end(detector):
    os.mkfifo("log.csv")
    writer = "import sys\nwith open('log.csv', 'w') as log:\n print(sys.argv[1], file=log)\n while True: print('9000,2000,5000', file=log)"
    logger = subprocess.Popen(
        ["python", "-c", writer, ",".join(detector.inputs)], stderr=subprocess.DEVNULL
    )
    try:
        interrupt(lambda: detector.predict("log.csv"))
        # It fails once nothing reads the pipe.
        assert logger.wait(PATIENCE) == 1
    finally:
        logger.kill()
        logger.wait()


def test_ctrl_c_ends_a_calibration():
    log = np.random.default_rng(0).normal(size=(2000, 40))
    interrupt(lambda: mixbound.calibrate(log))
    assert comes_to_rest()


def test_ctrl_c_ends_a_prediction_before_its_warning(sugar):
    fitted = mixbound.fit(sugar)
    # Each row raises the alarm, which a call that ran to its end would warn of.
    rows = np.broadcast_to([20.0, 30.0], (50_000_000, 2))
    interrupt(lambda: fitted.predict(rows))


def test_ctrl_c_ends_the_command(root):
    words = ["fit", root / "benchmarks/problems/course-200.toml", "-o", "map.mxb", "-v"]
    with subprocess.Popen(
        ["mixbound", *words, "--survive", "2"], stderr=subprocess.PIPE
    ) as run:
        run.stderr.readline()
        run.send_signal(signal.SIGINT)
        _, said = run.communicate(timeout=PATIENCE)
    assert run.returncode == -signal.SIGINT and b"Traceback" not in said
    assert not os.path.exists("map.mxb")


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_process_can_fit(datasheet, detector):
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(mixbound.fit, [datasheet]).get(PATIENCE) == detector
