"""A book's brake tables, set up for the core, and what each section of a route asks for."""

from dataclasses import dataclass
from decimal import Decimal

from knowledge.books.book import Book
from knowledge.books.lookups.gradients import Slope, slopes
from knowledge.books.lookups.spans import legs, touching
from knowledge.books.models.brakes import AxleCell, GradientRatio, SectionRatio, WeightCell
from knowledge.books.models.row import Row
from knowledge.core.load_table import Cell, LoadTable
from knowledge.core.network import Route
from knowledge.core.ratios import Chart, Requirement, Scale, scale


@dataclass(frozen=True)
class PrintedLoadTable:
    table: LoadTable
    rows: dict[Cell, Row]


def load_table(book: Book) -> PrintedLoadTable:
    rows: dict[Cell, Row] = {Cell(r.brake_ratio, r.brake_force_t, r.weight_t): r for r in book.rows(WeightCell)}
    rows |= {Cell(r.brake_ratio, r.brake_axles, r.load_axles): r for r in book.rows(AxleCell)}
    return PrintedLoadTable(LoadTable(rows, capped=book.manifest.brakes.method == "axles"), rows)


@dataclass(frozen=True)
class PrintedChart:
    name: str
    groups: tuple[str, ...]
    chart: Chart
    rows: dict[Requirement, Row]


def charts(book: Book) -> list[PrintedChart]:
    found = []
    for named in book.manifest.brakes.charts:
        rows: dict[Requirement, Row] = {}
        by_gradient: dict[Decimal, list[Requirement]] = {}
        for row in book.rows(GradientRatio):
            if row.chart == named.name:
                cell = Requirement(row.gradient_permille, row.speed_kmh, row.brake_ratio)
                rows[cell] = row
                by_gradient.setdefault(row.gradient_permille, []).append(cell)
        scales = {gradient: scale(cells) for gradient, cells in by_gradient.items()}
        if rows:
            chart = Chart(scales, book.manifest.brakes.ascent_floor_kmh)
            found.append(PrintedChart(named.name, named.groups, chart, rows))
    return found


@dataclass(frozen=True)
class Section:
    """`scale` is None when the book cannot tell what the section asks for."""

    slope: Slope
    scale: Scale | None
    rows: dict[Requirement, Row]


def on_slope(chart: PrintedChart, slope: Slope) -> Section:
    if slope.descent_permille is None:
        return Section(slope, None, chart.rows)
    return Section(slope, chart.chart.scale(slope.descent_permille, slope.ascent_permille or Decimal(0)), chart.rows)


def sections(book: Book, route: Route, chart: PrintedChart | None) -> list[Section]:
    """By the chart and the gradients or, without a chart, by the book's bromstal for each section."""
    if chart:
        return [on_slope(chart, slope) for slope in slopes(book, route)]
    found = []
    for leg in legs(book, route, touching(book, SectionRatio, route.places), directed=True):
        rows: dict[Requirement, Row] = {Requirement(None, row.speed_kmh, row.brake_ratio): row for row in leg.rows}
        slope = Slope.steepest(leg.route, slopes(book, leg.route))
        found.append(Section(slope, scale(rows) if rows else None, rows))
    return found
