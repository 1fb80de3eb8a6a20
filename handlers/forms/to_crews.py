"""An order to one train, several or all, and how long it holds."""

from typing import Final

from handlers.catalogue.desk import Desk
from handlers.forms.fields import (
    StretchField,
    TrainField,
    TrainsField,
    leading,
)
from handlers.forms.form import Answers, Found, Setting
from handlers.forms.order_form import OrderForm
from handlers.forms.simple_fields import ChoiceField
from handlers.language.tokens import pattern
from knowledge.operations.order_content import ALL_TRAINS, UNTIL_WITHDRAWN

TRAIN: Final = TrainField("train", "Tåg", "Vilket tåg gäller ordern? Skriv tågnumret.")
STRETCH: Final = StretchField("stretch", "Sträcka", "Vilken sträcka? Skriv från och till, i tågets riktning.")

_TODAY: Final = "bara i dag"
_ALL: Final = pattern(r"(?:(?:för|till) )?(?:alla|samtliga)(?: tåg(?:en)?\b|$)")
_ALL_IN_LINE: Final = pattern(r"^(?:\S+ )?(?:(?:för|till) )?(?:alla|samtliga) tåg|\bför alla tåg(?: tills ?vidare)?$")
_UNTIL_WITHDRAWN: Final = pattern(r"(?<!inte)(?<! ej),? (?:gäller )?(?:tills? ?vidare|t\.? ?v\.?)(?![\w.])\.?")
_ONLY_TODAY: Final = pattern(r",? (?:gäller )?(?:bara|endast) i ?dag\b|(?:(?<=[0-9])|(?<=km/h)),? i ?dag$")
_SPEED_SAID: Final = pattern(r"\b(?:sth|högst|max) ?[0-9]|[0-9] ?km/h|[0-9]$")


class _TrainsOrAll(TrainsField):
    def parse(self, text: str, setting: Setting) -> str:
        return ALL_TRAINS if _ALL.fullmatch(text) else super().parse(text, setting)

    def find(self, line: str, setting: Setting) -> Found | None:
        return leading(_ALL, line) or super().find(line, setting)

    async def choices(self, setting: Setting, desk: Desk) -> list[str]:
        return [*await super().choices(setting, desk), ALL_TRAINS]


TRAINS: Final = _TrainsOrAll(TRAIN.name, TRAIN.label, TRAIN.prompt)
HOLDS: Final = ChoiceField(
    "holds",
    "Gäller",
    "Gäller den tills vidare, eller bara i dag?",
    options=(UNTIL_WITHDRAWN, _TODAY),
    when=lambda answers: answers.get("train") == ALL_TRAINS or "holds" in answers,
)


class ToCrews(OrderForm):
    @property
    def _has_reason(self) -> bool:
        return any(field.name == "note" and field.optional for field in self.fields)

    def prepared(self, line: str) -> tuple[str, Answers]:
        """An order to all trains holds until withdrawn unless it says otherwise, so that none lapses unnoticed."""
        is_for_all = bool(_ALL_IN_LINE.search(line))
        # The term may open the line, or be all of it.
        line = f" {line}"
        lasting = _UNTIL_WITHDRAWN.search(line)
        said = lasting or (_ONLY_TODAY.search(line) if is_for_all else None)
        if not said:
            return line.strip(), {"holds": UNTIL_WITHDRAWN} if is_for_all else {}
        holds = UNTIL_WITHDRAWN if lasting else _TODAY
        line = (line[: said.start()] + line[said.end() :]).strip()
        # A line with both a speed and its term is whole without a reason.
        return line, {"holds": holds} | ({"note": None} if _SPEED_SAID.search(line) and self._has_reason else {})
