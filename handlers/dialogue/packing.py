"""A button's typed request as JSON, to be stored until the button is tapped."""

import json
from functools import cache

from pydantic import TypeAdapter

from handlers.catalogue import catalogue
from handlers.language.action import Action
from handlers.language.question import Question
from handlers.replies.button import Button


@cache
def _adapter(name: str) -> TypeAdapter[Action]:
    return TypeAdapter({kind.__name__: kind for kind in catalogue().does}[name])


def _packed(action: Action) -> tuple[str, object]:
    name = type(action).__name__
    return name, _adapter(name).dump_python(action, mode="json", exclude_defaults=True)


def pack(choice: str) -> str | None:
    """None for a choice that is only its label."""
    match choice.request if isinstance(choice, Button) else None:
        case Question() as question:
            return f'{{"question":{question.model_dump_json(exclude_defaults=True)}}}'
        case tuple() as actions:
            return json.dumps({"actions": list(map(_packed, actions))}, ensure_ascii=False)
        case str() as text if text != choice:
            return json.dumps({"text": text}, ensure_ascii=False)
    return None


def unpack(label: str, packed: str | None) -> Button:
    """A request from another release that no longer loads leaves the label, which is then read as if typed."""
    stored = json.loads(packed or "{}")
    try:
        if "question" in stored:
            return Button(label, Question.model_validate(stored["question"]))
        if "actions" in stored:
            return Button(label, tuple(_adapter(name).validate_python(given) for name, given in stored["actions"]))
    except (KeyError, ValueError):
        return Button(label)
    return Button(label, stored.get("text"))
