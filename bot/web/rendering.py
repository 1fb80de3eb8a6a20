"""The templates. Everything that they are given is escaped."""

import hashlib
from datetime import UTC, datetime
from pathlib import Path
from typing import Any
from urllib.parse import quote

from aiohttp import web
from jinja2 import Environment, FileSystemLoader, StrictUndefined

from handlers.dialogue.packing import pack
from handlers.replies import wording


def step_key(choice: str, railway: str) -> str:
    """What a panel's button is known by. It is looked up among the steps that are legal when the tap arrives."""
    return hashlib.sha256(f"{railway}\n{choice}\n{pack(choice)}".encode()).hexdigest()[:24]


def _when(at: datetime) -> str:
    local = wording.local(at)
    is_today = local.date() == wording.local(datetime.now(UTC)).date()
    return f"{local:%H:%M}" if is_today else f"{local.day}/{local.month} {local:%H:%M}"


_TEMPLATES = Environment(
    loader=FileSystemLoader(Path(__file__).parent / "templates"),
    autoescape=True,
    auto_reload=False,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_TEMPLATES.filters |= {"when": _when, "step_key": step_key, "in_path": lambda text: quote(text, safe="")}
_TEMPLATES.filters |= {"whole": round, "svg_path": lambda line: "M" + "L".join(f"{x:.0f} {y:.0f}" for x, y in line)}


def part(template: str, macro: str, *arguments: object) -> str:
    return str(getattr(_TEMPLATES.get_template(f"{template}.html").module, macro)(*arguments)).strip()


def page(template: str, *, status: int = 200, **values: Any) -> web.Response:
    html = _TEMPLATES.get_template(f"{template}.html").render(values)
    return web.Response(text=html, status=status, content_type="text/html")
