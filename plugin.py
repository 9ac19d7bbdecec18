"""The object that QGIS loads."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsApplication

from .algorithms.provider import WellRankProvider


class WellRankPlugin:
    def __init__(self, iface: Any) -> None:
        self.iface = iface
        self.provider: WellRankProvider | None = None

    def initProcessing(self) -> None:
        """qgis_process calls only this, with no iface."""
        if self.provider is None:
            self.provider = WellRankProvider()
            QgsApplication.processingRegistry().addProvider(self.provider)

    def initGui(self) -> None:
        self.initProcessing()

    def unload(self) -> None:
        if self.provider is not None:
            QgsApplication.processingRegistry().removeProvider(self.provider.id())
            self.provider = None
