"""The Processing provider, id `wellrank`."""

from __future__ import annotations

from qgis.core import QgsApplication, QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from . import about
from .buildmesh import BuildMesh
from .cokrige import Cokrige
from .comparecokriging import CompareCokriging
from .coverageweights import CoverageWeights
from .crossvalidate import CrossValidate
from .definevariogram import DefineVariogram
from .designnetwork import DesignNetwork
from .evaluatenetwork import EvaluateNetwork
from .explore import Explore
from .fitcoregionalization import FitCoregionalization
from .fitspacetime import FitSpaceTime
from .fitvariogram import FitVariogram
from .importwells import ImportWells
from .krige import Krige
from .krigespacetime import KrigeSpaceTime
from .optimizenetwork import OptimizeNetwork
from .preparelevels import PrepareLevels
from .proposewells import ProposeWells
from .ranksensors import RankSensors
from .rankwells import RankWells
from .ready_models import ready_models
from .schedulesampling import ScheduleSampling

ALGORITHMS = (
    DesignNetwork,
    ImportWells,
    PrepareLevels,
    Explore,
    FitVariogram,
    DefineVariogram,
    CrossValidate,
    FitCoregionalization,
    CompareCokriging,
    Krige,
    Cokrige,
    BuildMesh,
    CoverageWeights,
    RankWells,
    OptimizeNetwork,
    ProposeWells,
    EvaluateNetwork,
    FitSpaceTime,
    KrigeSpaceTime,
    RankSensors,
    ScheduleSampling,
)


class WellRankProvider(QgsProcessingProvider):
    def id(self) -> str:
        return "wellrank"

    def name(self) -> str:
        return "WellRank"

    def versionInfo(self) -> str:
        return about.version()

    def icon(self) -> QIcon:
        return QIcon(about.ICON)

    def svgIconPath(self) -> str:
        return about.ICON

    def supportedOutputRasterLayerExtensions(self) -> list[str]:
        return ["tif", "tiff"]

    def loadAlgorithms(self) -> None:
        for algorithm in ALGORITHMS:
            self.addAlgorithm(algorithm())
        if QgsApplication.processingRegistry().providerById(self.id()) is not None:
            self.add_models()

    def add_models(self) -> None:
        """A model finds its steps in the registry, so it can load only once they are there."""
        for model in ready_models():
            self.addAlgorithm(model)
