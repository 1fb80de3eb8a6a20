"""The words for the posts."""

from typing import Final

from handlers.language.words import Words
from knowledge.core.roles import Role

ROLE_NAMES: Final = {
    Role.DISPATCHER: "tkl",
    Role.DRIVER: "förare",
    Role.GUARD: "tågbefälhavare",
    Role.CONTROLLER: "tågledare",
}
_ROLES: Final = {name: role for role, name in ROLE_NAMES.items()} | {
    "tågklarerare": Role.DISPATCHER,
    "tågklareraren": Role.DISPATCHER,
    "lokförare": Role.DRIVER,
    "tbfh": Role.GUARD,
    "tl": Role.CONTROLLER,
}


def take_role(words: Words) -> Role | None:
    hit = words.take(", ".join(_ROLES))
    return _ROLES[hit.phrase] if hit else None


def take_roles(words: Words) -> frozenset[Role]:
    roles = set(Role) if words.take("alla") else set()
    while role := take_role(words):
        roles.add(role)
    words.take_all("och, som")
    return frozenset(roles)
