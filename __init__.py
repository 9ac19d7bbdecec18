"""WellRank: groundwater monitoring network design.

Nothing is imported until QGIS asks for the plugin, so `wellrank.core` works without QGIS.
"""


def classFactory(iface: object) -> object:
    from .plugin import WellRankPlugin

    return WellRankPlugin(iface)
