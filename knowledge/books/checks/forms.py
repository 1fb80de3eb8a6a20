"""A form has the fields that its effect needs, and a name that means nothing else in the book."""

from collections.abc import Iterator

from knowledge.books.book import Book
from knowledge.books.checks.problems import Problem
from knowledge.books.lookups.train_names import trains_called
from knowledge.books.models.forms import FIELD_WORDS, FieldKind, OwnForm, form_key
from knowledge.books.swedish import VALUE_NAMES


def check(book: Book) -> Iterator[Problem]:
    seen: dict[str, OwnForm] = {}
    for row in book.rows(OwnForm):
        first = seen.setdefault(form_key(row.name), row)
        if first is not row:
            yield Problem.at(row, f"har samma Namn som rad {first.row_number}", "name")
        elif meaning := _other_meaning(row.name, book):
            yield Problem.at(row, f"”{row.name}” är också {meaning}; ge blanketten ett annat namn", "name")
        if fault := _fault_in_fields(row):
            yield Problem.at(row, fault, "fields")


def _other_meaning(name: str, book: Book) -> str:
    """A message that begins with a form's name opens the form, so its first word counts too."""
    typed = {form_key(name), form_key(name.split()[0])}
    for place in book.places.values():
        if typed & {form_key(each) for each in (place.name, place.signature, *place.aliases)}:
            return f"platsen {place.name}"
    return next((f"tåg {train}" for train in trains_called(book, name)), "")


def _fault_in_fields(row: OwnForm) -> str:
    fields = row.form_fields()
    kinds, required = {field.kind for field in fields}, {field.kind for field in fields if not field.is_optional}
    needs = [FieldKind(name) for name in row.does.needs]
    if lacking := [FIELD_WORDS[kind][0] for kind in needs if kind not in required]:
        how = "som inte får vara valfritt" if kinds.issuperset(needs) else "som saknas; lägg till det, eller töm Verkan"
        return f"verkan {VALUE_NAMES[row.effect or '']} behöver fältet {' och '.join(lacking)}, {how}"
    if not required & {FieldKind.TRAIN, FieldKind.STRETCH, FieldKind.PLACE}:
        return "behöver fältet tåg, sträcka eller plats, så att ordern har en mottagare"
    if FieldKind.OTHER in kinds and FieldKind.TRAIN not in required:
        return "har mötande tåg, och behöver då också fältet tåg"
    if {FieldKind.FROM, FieldKind.UNTIL} <= kinds and not kinds & {FieldKind.STRETCH, FieldKind.PLACE}:
        return "från och till är klockslag; skriv sträcka för två platser"
    return ""
