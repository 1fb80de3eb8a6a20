"""A working timetable's small table for each train: its name as a title, and then Station, Ank and Avg."""

from knowledge.books.importing.grid.cells import ROLES, Label, is_stretch, label_of, train_heading
from knowledge.books.importing.grid.page import Page


def _title(texts: list[str]) -> str:
    """As a train's heading, with anything else that it says on further lines."""
    heading = train_heading("\n".join(dict.fromkeys(texts)))
    if not heading or not (heading.says_train or not heading.rest):
        return ""
    parts = (part.strip(" ,:") for part in heading.rest.replace(",", "\n", 1).split("\n"))
    return "\n".join([f"Tåg {heading.name}", *(part for part in parts if part and not is_stretch(part))])


def with_trains_over_times(page: Page) -> Page | None:
    """Each title moved to where a printed timetable has the train. A sheet's name will do for its only table."""
    rows, before, is_moved = dict(page.rows), 0, False
    for number, cells in page.rows.items():
        labels = {label_of(text): column for column, text in cells.items()} if len(cells) < 12 else {}
        if Label.PLACE in labels and Label.TRAIN not in labels and (times := [labels[r] for r in ROLES if r in labels]):
            if title := _title(list(page.rows.get(before, {}).values())):
                rows[before], is_moved = {min(times): title}, True
            elif not is_moved and (heading := train_heading(page.name)) and heading.says_train:
                # The name's row must be above the table, and be no row that has text.
                free = next(row for row in range(number - 1, -1, -1) if row not in rows)
                rows[free], is_moved = {min(times): _title([page.name])}, True
        before = number
    return Page(page.label, page.name, dict(sorted(rows.items())), is_poster=page.is_poster) if is_moved else None
