"""The column of a list that marks promotions."""

import numpy as np

from engine.core.arrays import Array
from engine.files.reading import vocabulary
from engine.files.reading.choices import PROMOTION
from engine.files.reading.formats.cell_values import is_placeholder, is_value
from engine.files.reading.formats.coded_columns import Encoded, Raw
from engine.files.reading.layout.column_profiles import Profile, rough_figure
from engine.files.reading.layout.unpivoting import Field
from engine.files.reading.meaning.given_roles import GivenRoles
from engine.tables.text.period_columns import cell_text


def promotion_field(profiles: dict[Field, Profile], given: GivenRoles) -> Field | None:
    """The one that the user names, or else one headed so that holds only marks. Larger figures may be sales."""
    if named := given.having(PROMOTION):
        return named[-1]
    for field, column in profiles.items():
        if field not in given.fields and vocabulary.names_promotion(field.heading) and column.sample:
            figures = [rough_figure(cell) for cell in column.cells.distinct if is_value(cell)]
            if all(0 <= figure <= 1 for figure in figures):
                return field
    return None


def promotion_shares(cells: Encoded) -> Array:
    """For each record, from 0 to 1. A campaign's name counts as 1, and so does any larger figure."""

    def share(cell: Raw) -> float:
        if is_value(cell):
            return float(np.clip(np.nan_to_num(rough_figure(cell)), 0, 1))
        return float(not (is_placeholder(cell) or vocabulary.says_no(cell_text(cell))))

    return cells.evaluate(share, 0.0)
