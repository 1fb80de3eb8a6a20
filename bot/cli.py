"""The command line. Each command imports what it needs, so that the others start quickly."""

import asyncio
import io
import sys
from typing import Annotated

import typer

from bot import book_commands
from bot.errors import StartError

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, help="Tidtabellsboken i telefonen.")
app.add_typer(book_commands.app, name="book")

AsJson = Annotated[bool, typer.Option("--json", help="Ett JSON-objekt per svar.")]


@app.callback(invoke_without_command=True)
def _default(context: typer.Context) -> None:
    if context.invoked_subcommand is None:
        chat()


@app.command()
def chat(as_json: AsJson = False) -> None:
    """Chatta i terminalen. Kräver varken token eller nät."""
    from bot.terminal import run_chat

    run_chat(as_json=as_json)


@app.command(context_settings={"ignore_unknown_options": True})
def ask(
    text: Annotated[list[str], typer.Argument(help="Frågan.")],
    as_json: AsJson = False,
    book: Annotated[str | None, typer.Option(help="Bokens id, för just den här frågan.")] = None,
) -> None:
    """Ställ en fråga. Slutkoden är 0 vid svar, annars 1."""
    from bot.terminal import run_ask

    if not asyncio.run(run_ask(" ".join(text), book, as_json=as_json)):
        raise typer.Exit(1)


@app.command()
def serve() -> None:
    """Kör boten på Telegram."""
    from bot.settings import load_settings
    from bot.telegram_io.server import run_server

    asyncio.run(run_server(load_settings()))


def main() -> None:
    # Swedish text must survive a pipe whatever the locale says.
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")
    try:
        app()
    except StartError as error:
        print(error, file=sys.stderr)
        sys.exit(1)
