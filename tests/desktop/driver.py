"""Drives the QGIS desktop from a script given to `qgis --code`.

A scenario is a generator. It yields a condition to wait for, or a number of seconds, so that the
real event loop runs in between.
"""

import json
import os
import sys
import time
import traceback
from pathlib import Path

from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QApplication
from qgis.utils import iface

RESULTS = Path(os.environ["RESULTS"])
record = {"errors": []}


def screenshot(name):
    QApplication.primaryScreen().grabWindow(0).save(str(RESULTS / f"{name}.png"))


def drawn():
    return not iface.mapCanvas().isDrawing()


def play(scenario):
    sys.excepthook = lambda *error: record["errors"].append(
        "".join(traceback.format_exception(*error))
    )
    iface.mainWindow().setGeometry(QApplication.primaryScreen().geometry())
    steps = scenario()

    def advance(condition, since):
        try:
            waited = time.monotonic() - since
            if condition() if callable(condition) else waited >= condition:
                condition, since = next(steps), time.monotonic()
            elif waited > 120:
                steps.throw(TimeoutError("the condition never held"))
        except BaseException as error:
            if not isinstance(error, StopIteration):
                record["errors"].append(traceback.format_exc())
                screenshot("failure")
            (RESULTS / "record.json").write_text(json.dumps(record))
            os._exit(0)
        QTimer.singleShot(20, lambda: advance(condition, since))

    advance(1.0, time.monotonic())
