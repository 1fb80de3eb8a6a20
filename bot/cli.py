"""The command line."""

import asyncio
from pathlib import Path
from typing import Annotated

import typer

from bot import book_commands, start
from bot.backup import back_up
from bot.backup import restore as restore_from
from bot.backup import start_over as start_anew
from bot.data_folder import seconds_since_beat
from bot.errors import StartError
from bot.settings import load_settings
from bot.terminal.commands import run_ask, run_chat
from bot.terminal.demo import run_demo

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, help="Tidtabellsboken i telefonen.")
book_app = typer.Typer(no_args_is_help=True, help="Visa, kontrollera, exportera och importera böcker.")
app.add_typer(book_app, name="book")

AsJson = Annotated[bool, typer.Option("--json", help="Skriv resultatet som JSON.")]
DryRun = Annotated[bool, typer.Option("--dry-run", help="Visa vad som skulle ändras, och ändra inget.")]


def _data() -> Path:
    return load_settings(serving=False).data


@app.callback(invoke_without_command=True)
def _default(context: typer.Context) -> None:
    if context.invoked_subcommand is None:
        chat()


@app.command()
def chat(as_json: AsJson = False) -> None:
    """Chatta i terminalen. Kräver varken token eller nät."""
    run_chat(as_json=as_json)


@app.command(context_settings={"ignore_unknown_options": True})
def ask(
    text: Annotated[list[str], typer.Argument(help="Frågan.")],
    as_json: AsJson = False,
    book: Annotated[str | None, typer.Option(help="Bokens id, för just den här frågan.")] = None,
) -> None:
    """Ställ en fråga. Slutkoden är 0 vid svar, annars 1."""
    raise typer.Exit(not asyncio.run(run_ask(" ".join(text), book, as_json=as_json)))


@app.command()
def demo() -> None:
    """Spela upp en förmiddag på mallens påhittade bana, i en tillfällig datamapp."""
    raise typer.Exit(not asyncio.run(run_demo()))


@app.command()
def serve() -> None:
    """Kör boten på Telegram, och med TKLBOT_WEB_LISTEN också i webbläsare."""
    start.serve()


@app.command()
def web(
    listen: Annotated[
        str | None, typer.Option(metavar="HOST:PORT", help="Annars 127.0.0.1:8000. 0.0.0.0:8000 når hela nätet.")
    ] = None,
) -> None:
    """Kör boten i webbläsare. Kräver varken token eller internet."""
    start.web(listen)


@app.command()
def health(max_age: Annotated[float, typer.Option(help="Sekunder utan intag som godtas.")] = 120) -> None:
    """Slutkoden är 0 när boten tar emot, hanterar och skickar meddelanden, annars 1."""
    age = seconds_since_beat(_data())
    if age is None or age > max_age:
        raise StartError(
            "Boten kör inte." if age is None else f"Intaget eller sändningen har stått still i {age:.0f} sekunder."
        )
    print("Boten tar emot meddelanden.")


@app.command()
def backup(path: Annotated[Path, typer.Argument(help="En fil, eller en mapp för en daterad fil.")]) -> None:
    """Säkerhetskopiera, också medan boten kör."""
    print(f"Säkerhetskopia: {back_up(_data(), path)}")


@app.command()
def restore(path: Path) -> None:
    """Läs tillbaka en säkerhetskopia. Boten ska vara stoppad."""
    kept = restore_from(_data(), path)
    print("Återställt." + (f" Det som fanns förut ligger i {kept}." if kept else ""))
    print("Utdelade ordernummer används inte igen, och posterna får veta det när boten startar. Ta en ny kopia nu.")


@app.command()
def start_over() -> None:
    """Börja om med en tom databas, när den gamla är skadad och ingen säkerhetskopia finns."""
    kept = start_anew(_data())
    print("Boten börjar om, tom." + (f" Den skadade filen ligger i {kept}." if kept else ""))
    print("Linjen ser nu fri ut, vad som än står på den. Stäm av tåg, hinder och order med alla innan något tåg går.")


def _book_command(command: book_commands.BookCommand, *arguments: object, as_json: bool) -> None:
    raise typer.Exit(not asyncio.run(book_commands.run(command, _data(), *arguments, as_json=as_json)))


@book_app.command("list")
def list_books(as_json: AsJson = False) -> None:
    """Visa böckerna."""
    _book_command(book_commands.list_books, as_json=as_json)


@book_app.command()
def check(
    target: Annotated[str | None, typer.Argument(help="Ett id eller en sökväg. Utan: alla.")] = None,
    as_json: AsJson = False,
) -> None:
    """Kontrollera att en bok går att läsa och stämmer med sig själv. Slutkoden är 1 vid fel."""
    _book_command(book_commands.check, target, as_json=as_json)


@book_app.command()
def export(
    book_id: str,
    path: Annotated[Path, typer.Argument(help="En .xlsx-fil, eller en mapp för CSV.")],
    as_json: AsJson = False,
) -> None:
    """Skriv en bok som kalkylark eller CSV."""
    _book_command(book_commands.export, book_id, path, as_json=as_json)


@book_app.command()
def template(path: Annotated[Path, typer.Argument()] = Path("mall.xlsx"), as_json: AsJson = False) -> None:
    """Skriv ett litet, förklarat exempel att göra sin egen bok av."""
    _book_command(book_commands.template, path, as_json=as_json)


@book_app.command("import")
def import_book(
    path: Path,
    book_id: Annotated[str, typer.Option("--id", help="Bokens id. Utan: filens namn.", show_default=False)] = "",
    as_json: AsJson = False,
    dry_run: DryRun = False,
    add: Annotated[
        bool | None,
        typer.Option(
            "--add/--replace",
            help="Lägg filens tidtabell till boken, eller ersätt hela boken. Utan: en PDF läggs till, annat ersätter.",
            show_default=False,
        ),
    ] = None,
) -> None:
    """Läs in xlsx, ods (också XPLN), en tidtabell i PDF, en CSV-fil eller en mapp med CSV. Vid fel ändras ingenting."""
    _book_command(book_commands.import_book, path, book_id, dry_run, add, as_json=as_json)


@book_app.command()
def attach(
    book_id: str,
    path: Path,
    replaces: Annotated[str, typer.Option("--replace", help="Dokumentet som det ersätter.", show_default=False)] = "",
    as_json: AsJson = False,
) -> None:
    """Bifoga banans instruktion: Word, PDF, Markdown eller text. En fil med samma namn som förut ersätts."""
    _book_command(book_commands.attach, book_id, path, replaces, as_json=as_json)


@book_app.command()
def documents(book_id: str, as_json: AsJson = False) -> None:
    """Visa en boks bifogade dokument."""
    _book_command(book_commands.list_documents, book_id, as_json=as_json)


@book_app.command()
def detach(
    book_id: str,
    name: Annotated[str, typer.Argument(help="Dokumentets namn, fil eller nummer i listan.")],
    as_json: AsJson = False,
) -> None:
    """Ta bort ett bifogat dokument."""
    _book_command(book_commands.detach, book_id, name, as_json=as_json)


@book_app.command("restore")
def restore_book(
    book_id: str,
    as_json: AsJson = False,
    version: Annotated[int, typer.Option(min=0, help="Versionens nummer. Utan: den förra.", show_default=False)] = 0,
    dry_run: DryRun = False,
) -> None:
    """Gå tillbaka till en tidigare version av en importerad bok."""
    _book_command(book_commands.restore, book_id, version, dry_run, as_json=as_json)


@book_app.command("versions")
def book_versions(book_id: str, as_json: AsJson = False) -> None:
    """Visa en importerad boks versioner."""
    _book_command(book_commands.versions, book_id, as_json=as_json)


def main() -> None:
    start.run(app)
