"""The colours that layers and report pictures share."""

SELECTED = "#e8590c"
PROPOSED = "#d6249f"
BLUE = "#1f6f9f"
GREY = "#7b8794"
INK = "#1f2933"
SERIES = ("#1f6f9f", "#e8590c", "#2b8a3e", "#862e9c", "#a67c00", "#0b7285", "#c2255c", "#495057")
NODE_CLASSES = ("#3e4c59", "#d6336c", "#1c7ed6", "#8d5524", "#2b8a3e")
# Of exceeding a threshold: safe, uncertain either way, and exceeding.
CHANCES = ("#d1e5f0", "#fee8a8", "#fdb863", "#d6604d")
# For advice, trends, verdicts and suspects: a colour, a size in millimetres, and matplotlib's
# marker.
KINDS = {
    "keep": (SELECTED, 3.6, "o"),
    "read less often": (BLUE, 2.6, "o"),
    "drop": ("white", 1.8, "o"),
    "check": ("#862e9c", 2.6, "D"),
    "rising": ("#2166ac", 4.6, "^"),
    "falling": ("#b2182b", 4.6, "v"),
    "no trend": (GREY, 2.2, "o"),
    "too few": ("white", 1.5, "o"),
    "exceeding": ("#b2182b", 3.2, "o"),
    "uncertain": ("#fdb863", 2.6, "o"),
    "safe": ("#2166ac", 2.0, "o"),
    "attained": ("#2166ac", 2.0, "o"),
    "increasing": ("#b2182b", 4.6, "^"),
    "probably increasing": ("#ef8a62", 3.8, "^"),
    "stable": ("#2b8a3e", 2.2, "s"),
    "probably decreasing": ("#67a9cf", 3.8, "v"),
    "decreasing": ("#2166ac", 4.6, "v"),
    "not detected": ("#a5d8c0", 1.8, "o"),
    "spike": (PROPOSED, 3.4, "D"),
    "shift": ("#2b8a3e", 3.0, "s"),
}

ROLES = {
    "source": "#67001f",
    "exceeding": "#d6301d",
    "approaching": "#f0a202",
    "sentinel": "#2b8a3e",
    "background": "#4dabf7",
    "compliance": INK,
}

# Perceptually ordered and safe for colour-blind readers: ColorBrewer's YlGnBu, YlOrBr and RdBu
# (Cynthia Brewer), and viridis (van der Walt and Smith). Low error is light, so wells show.
RAMPS = {
    "error": (
        "#ffffd9",
        "#edf8b1",
        "#c7e9b4",
        "#7fcdbb",
        "#41b6c4",
        "#1d91c0",
        "#225ea8",
        "#253494",
    ),
    "value": (
        "#440154",
        "#46327e",
        "#365c8d",
        "#277f8e",
        "#1fa187",
        "#4ac16d",
        "#a0da39",
        "#fde725",
    ),
    "count": ("#fee391", "#fec44f", "#fe9929", "#cc4c02", "#662506"),
    "signed": ("#b2182b", "#ef8a62", "#fddbc7", "#f7f7f7", "#d1e5f0", "#67a9cf", "#2166ac"),
}
