"""Results as layers, rasters and model files, and their styles."""

from .cell_outlines import cell_outline
from .contours import declare_contours, round_levels, write_contours
from .estimates import at_targets, declare_estimates, estimate_columns, estimate_rasters, write_maps
from .formats.vector_files import add_table, save_layer
from .formats.workbook import Sheet, write_sheets, write_workbook
from .layers import (
    Column,
    Columns,
    Layer,
    date_column,
    finite_or_none,
    new_field,
    point_layer,
    shape_layer,
    table_layer,
    with_fields,
)
from .models import write_text, write_variograms
from .network import (
    declare_network_outputs,
    mesh_layer,
    remembered,
    site_columns,
    write_mesh,
    write_ranking,
)
from .plausibility import PlausibilityCheck, declare_extrapolation
from .rasters import (
    NODATA,
    Raster,
    declare_cell_size,
    declare_error_raster,
    error_raster,
    require_grid,
    write_rasters,
)
from .styling import compliance_styles, palette, styles
from .styling.compliance_styles import class_labels, status_labels, verdict_labels
from .styling.fields import described
from .styling.map_tips import MOST_SKETCHES, advice_style, sketch, stored_sketches, with_advice_tips
from .styling.styles import advice_labels, chance_labels, role_labels, trend_labels
from .suspects import declare_suspects, reading_text, warn_of_suspects, write_suspects
from .vectors import write_layer, write_points, write_table, write_with_fields

__all__ = [
    "MOST_SKETCHES",
    "NODATA",
    "Column",
    "Columns",
    "Layer",
    "PlausibilityCheck",
    "Raster",
    "Sheet",
    "add_table",
    "advice_labels",
    "advice_style",
    "at_targets",
    "cell_outline",
    "chance_labels",
    "class_labels",
    "compliance_styles",
    "date_column",
    "declare_cell_size",
    "declare_contours",
    "declare_error_raster",
    "declare_estimates",
    "declare_extrapolation",
    "declare_network_outputs",
    "declare_suspects",
    "described",
    "error_raster",
    "estimate_columns",
    "estimate_rasters",
    "finite_or_none",
    "mesh_layer",
    "new_field",
    "palette",
    "point_layer",
    "reading_text",
    "remembered",
    "require_grid",
    "role_labels",
    "round_levels",
    "save_layer",
    "shape_layer",
    "site_columns",
    "sketch",
    "status_labels",
    "stored_sketches",
    "styles",
    "table_layer",
    "trend_labels",
    "verdict_labels",
    "warn_of_suspects",
    "with_advice_tips",
    "with_fields",
    "write_contours",
    "write_layer",
    "write_maps",
    "write_mesh",
    "write_points",
    "write_ranking",
    "write_rasters",
    "write_sheets",
    "write_suspects",
    "write_table",
    "write_text",
    "write_variograms",
    "write_with_fields",
    "write_workbook",
]
