"""What had to be assumed of a train's vehicles, and what could not be checked."""

from collections.abc import Sequence
from typing import Final

from handlers.replies import wording
from handlers.replies.fitting import Foldable, Form, if_room, stepwise
from handlers.trains.assessment import Assessment
from knowledge.books.lookups.consist import Caveat, Counted

# In full, and in brief.
_CAVEATS: Final = {
    Caveat.COUNTED_EMPTY: ("räknas som tom, enligt boken", "räknas som tom"),
    Caveat.BRAKE_NOT_GIVEN: ("ingen broms är angiven, så den räknas som obromsad", "räknas som obromsad"),
    Caveat.BRAKE_NOT_IN_TABLE: (
        "boken har inget värde för den bromsen och det antalet axlar, så den räknas som 0",
        "bromsen saknar värde och räknas som 0",
    ),
    Caveat.BRAKED_AXLES_NOT_GIVEN: (
        "antalet bromsade axlar är inte angivet, så bromsen räknas som 0",
        "bromsen räknas som 0",
    ),
    Caveat.ALL_AXLES_BRAKED: (
        "alla axlar räknas som bromsade; ange annars ”2 bromsade axlar”",
        "alla axlar räknas som bromsade",
    ),
    Caveat.SETTING_NOT_GIVEN: (
        "bromsen räknas med sitt lägre värde, eftersom den inte är angiven i det högre läget",
        "lägre bromsvärde",
    ),
    Caveat.PLATE_NOT_COUNTED: (
        "boken räknar inte skylten för den bromsen, så det lägre av skylt och tabell gäller",
        "det lägre av skylt och tabell",
    ),
    Caveat.BRAKES_ABOVE_WEIGHT: (
        "bromskraften är större än fordonets egen vikt; kontrollera att den stämmer",
        "bromskraft över egen vikt",
    ),
    Caveat.LOAD_SHARE_UNKNOWN: (
        "lastens del av bärigheten är okänd, så lastaxlarna räknas som hela",
        "hela lastaxlar",
    ),
}


def _positions(counted: Sequence[Counted]) -> dict[Caveat, list[int]]:
    found = {
        caveat: [position for position, each in enumerate(counted, start=1) if caveat in each.caveats]
        for caveat in _CAVEATS
    }
    return {caveat: positions for caveat, positions in found.items() if positions}


def caveat_lines(counted: Sequence[Counted]) -> list[str]:
    lines = []
    for caveat, positions in _positions(counted).items():
        numbers = [each.label if (each := counted[at - 1].vehicle).is_listed else str(at) for at in positions]
        listed = wording.all_of(numbers if len(numbers) <= 8 else [*numbers[:7], f"{len(numbers) - 7} till"])
        lines.append(f"Fordon {listed}: {_CAVEATS[caveat][0]}.")
    return lines


def _which(positions: Sequence[int]) -> str:
    if len(positions) == 1:
        return f"Fordon {positions[0]}"
    unbroken = positions[-1] - positions[0] + 1 == len(positions)
    return f"Fordon {positions[0]}–{positions[-1]}" if unbroken else f"{len(positions)} fordon"


def caveats(counted: Sequence[Counted]) -> Foldable:
    """Every caveat shows; short of room, without its reason."""
    brief = [f"{_which(positions)}: {_CAVEATS[caveat][1]}." for caveat, positions in _positions(counted).items()]
    return if_room(caveat_lines(counted), brief)


def unchecked_lines(found: Assessment) -> list[str]:
    return ["Inte kontrollerat:", *(f"• {text}" for text in found.unchecked)] if found.unchecked else []


def unchecked(found: Assessment) -> Foldable | None:
    """Every item shows; short of room, without its reason."""
    if not found.gaps:
        return None
    full = ["", *unchecked_lines(found)]
    briefer = ([gap.name for gap in found.gaps], [gap.what for gap in found.gaps])
    return stepwise([Form(full), *(Form([f"Inte kontrollerat: {'; '.join(names)}."], full) for names in briefer)])
