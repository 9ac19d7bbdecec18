"""The reports of an import, of a review and of filled records."""

from .account import account_sentences, column_sentences, write_import_report
from .backtest import LEAST_COVERAGE, MOST_ERROR_RATIO, TIE, is_proven, verdict
from .changes import (
    change_cause,
    change_rows,
    changes_line,
    decision_text,
    follow_up_lines,
    overridden_reason,
    overruled_safeguards,
)
from .filled import write_fill_report
from .levels import write_levels_report
from .records import dates, draw_kinds, hydrograph, panels_height, panels_with_legend
from .review import write_review_report
from .safeguards import flow_lines
from .standing import latest_text, standings
from .summary import (
    abandoned_lines,
    check_causes,
    check_counts,
    drop_caveat,
    headline,
    plan_lines,
    safeguard_failures,
    schedule_line,
    small_group_lines,
    stated_error,
    yearly,
)
from .wells.advice_columns import AdviceTable, Decisions, layer_columns, restated_columns
from .wells.advice_reasons import reasons
from .wells.well_record import (
    draw_well_record,
    last_reading_line,
    leading_parameter,
    recent_start,
    record_sketches,
    standing_line,
)
from .wording import frequency, measure, measured_subject, quantity, sentence, subject

__all__ = [
    "LEAST_COVERAGE",
    "MOST_ERROR_RATIO",
    "TIE",
    "AdviceTable",
    "Decisions",
    "abandoned_lines",
    "account_sentences",
    "change_cause",
    "change_rows",
    "changes_line",
    "check_causes",
    "check_counts",
    "column_sentences",
    "dates",
    "decision_text",
    "draw_kinds",
    "draw_well_record",
    "drop_caveat",
    "flow_lines",
    "follow_up_lines",
    "frequency",
    "headline",
    "hydrograph",
    "is_proven",
    "last_reading_line",
    "latest_text",
    "layer_columns",
    "leading_parameter",
    "measure",
    "measured_subject",
    "overridden_reason",
    "overruled_safeguards",
    "panels_height",
    "panels_with_legend",
    "plan_lines",
    "quantity",
    "reasons",
    "recent_start",
    "record_sketches",
    "restated_columns",
    "safeguard_failures",
    "schedule_line",
    "sentence",
    "small_group_lines",
    "standing_line",
    "standings",
    "stated_error",
    "subject",
    "verdict",
    "write_fill_report",
    "write_import_report",
    "write_levels_report",
    "write_review_report",
    "yearly",
]
