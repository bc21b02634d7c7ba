"""Draw charts as native Excel charts, from numbers on a sheet of their own."""

from typing import Any

import numpy as np

from engine.core.periods import NUMBER
from engine.reports.base import BAND, DASHED, DIAMOND, DOTS, DOTTED, FAINT, JOINED, RING, STACK, Chart, Series

_SHEET = "Chart data"
_MOST_LABELS, _MOST_STACKED = 24, 250
# From this height on, the ticks of an axis are whole numbers.
_WHOLE_TICKS = 6
# So many characters of labels fit along the time axis, with room between them.
_CHARACTERS_ACROSS = 66
_FONT = {"name": "Calibri", "size": 9, "color": "#404040"}
_DASHES: dict[str, dict[str, Any]] = {
    BAND: {"width": 0.75, "transparency": 50},
    DASHED: {"width": 1.25, "dash_type": "dash"},
    DOTTED: {"width": 1.25, "dash_type": "round_dot"},
    FAINT: {"width": 1, "transparency": 60},
    JOINED: {"width": 1.25},
}


class ChartDrawer:
    def __init__(self, workbook: Any) -> None:
        self._workbook = workbook
        self._columns: list[list[Any]] = []

    def _column(self, heading: str, values: list[Any]) -> tuple[list[Any], list[Any]]:
        """References to a new column's heading and to its values."""
        index = len(self._columns)
        self._columns.append([heading, *values])
        return [_SHEET, 0, index], [_SHEET, 1, index, max(len(values), 1), index]

    def draw(self, sheet: Any, row: int, column: int, chart: Chart, size: tuple[int, int] = (860, 380)) -> None:
        labels = list(dict.fromkeys(series.label for series in chart.series if len(series.x)))
        stacked = any(series.style == STACK for series in chart.series)
        lines = [
            (series, values)
            for series in chart.series
            if len(series.x) and series.label in labels[-_MOST_STACKED if stacked else -_MOST_LABELS :]
            for values in ((series.y, series.lower) if series.style == BAND else (series.y,))
            if values is not None
        ]
        if not lines:
            return
        kind = {"type": "area", "subtype": "stacked"} if stacked else {"type": "line" if chart.timeline else "scatter"}
        native = self._workbook.add_chart(kind)
        axis: dict[str, Any] = {"name": chart.x_label or None}
        start, stop = (int(pick(pick(series.x) for series, _ in lines)) for pick in (min, max))
        if chart.timeline:
            periods = list(map(chart.timeline.label, range(start, stop + 1)))
            categories = self._column(chart.timeline.heading, periods)[1]
            every = max((stop - start) * max(len(chart.timeline.label(stop)), 7) // _CHARACTERS_ACROSS, 1)
            axis = {
                "name": chart.timeline.heading if chart.timeline.first.unit == NUMBER else None,
                "interval_unit": every,
                "interval_tick": every,
                "label_position": "low",
            }
        named: dict[str, int] = {}
        for position, (series, values) in enumerate(lines):
            if chart.timeline:
                aligned = np.full(stop - start + 1, np.nan)
                aligned[series.x.astype(int) - start] = values
                values = aligned
            else:
                categories = self._column(chart.x_label, series.x.tolist())[1]
            name = series.label
            heading, cells = self._column(name, [value if np.isfinite(value) else None for value in values.tolist()])
            native.add_series({"name": heading, "categories": categories, "values": cells, **_look(series)})
            if name not in named or series.style == "line":
                named[name] = position
        hidden = sorted(set(range(len(lines))) - set(named.values()))
        top = max(np.nanmax(np.abs(values), initial=0) for _, values in lines)
        if chart.timeline and chart.boundary is not None and start < chart.boundary <= stop and not stacked:
            native.add_series(
                {"categories": categories, **self._boundary(chart.boundary - start, stop - start + 1, top)}
            )
            hidden.append(len(lines))
        native.set_legend(
            {"position": "bottom", "font": _FONT, "delete_series": hidden, "none": len(labels) > _MOST_LABELS}
        )
        # A title that begins with a user's text could be taken for a formula.
        native.set_title({"name": self._column(chart.title, [])[0], "name_font": {**_FONT, "size": 13, "bold": True}})
        fonts = {"num_font": _FONT, "name_font": {**_FONT, "bold": False}}
        native.set_x_axis({**axis, **fonts, "name": axis["name"] and axis["name"].lstrip("=")})
        grid = {"visible": True, "line": {"color": "#E3E5E8"}}
        numbers = "#,##0" if top >= (_WHOLE_TICKS if chart.is_counted else 100) else "General"
        native.set_y_axis(
            {"name": chart.y_label, "num_format": numbers, "major_gridlines": grid, "line": {"none": True}, **fonts}
        )
        native.show_hidden_data()
        native.set_chartarea({"border": {"none": True}})
        native.set_size({"width": size[0], "height": size[1]})
        sheet.insert_chart(row, column, native, {"object_position": 3, "description": chart.title})

    def _boundary(self, position: int, length: int, height: float) -> dict[str, Any]:
        """One unseen point, whose error bar draws the upright line at which the forecast starts."""
        heading, cells = self._column(
            "Forecast starts", [float(height) if index == position else None for index in range(length)]
        )
        bar = {"type": "percentage", "value": 100, "direction": "minus", "end_style": 0}
        return {
            "name": heading,
            "values": cells,
            "line": {"none": True},
            "marker": {"type": "none"},
            "y_error_bars": {**bar, "line": {"color": _FONT["color"], "dash_type": "dash"}},
            "data_labels": {"series_name": True, "position": "above", "font": _FONT},
        }

    def write_data(self) -> None:
        if self._columns:
            sheet = self._workbook.add_worksheet(_SHEET)
            sheet.hide()
            for index, values in enumerate(self._columns):
                for row, value in enumerate(values):
                    if value is not None:
                        (sheet.write_string if isinstance(value, str) else sheet.write_number)(row, index, value)


def _look(series: Series) -> dict[str, Any]:
    if series.style == STACK:
        return {"fill": {"color": series.colour}, "border": {"none": True}}
    if series.style in (RING, DIAMOND):
        ring = {
            "type": "circle" if series.style == RING else "diamond",
            "size": 9,
            "fill": {"none": True},
            "border": {"color": series.colour},
        }
        return {"line": {"none": True}, "marker": ring}
    if series.style == DOTS:
        marker = {"type": "circle", "size": 3, "fill": {"color": series.colour}, "border": {"color": series.colour}}
        return {"line": {"none": True}, "marker": marker}
    dashes = _DASHES.get(series.style, {"width": 1.75})
    return {"line": {"color": series.colour, **dashes}, "marker": {"type": "none"}}
