"""`tklbot book …`"""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from knowledge.books.checks import check_folder
from knowledge.books.problems import Problem
from knowledge.books.reader import MANIFEST, book_folders, read_manifest

app = typer.Typer(no_args_is_help=True, help="Visa och kontrollera böcker.")

AsJson = Annotated[bool, typer.Option("--json", help="Skriv resultatet som JSON.")]


@app.command("list")
def list_books(as_json: AsJson = False) -> None:
    """Visa böckerna."""
    manifests = {book_id: read_manifest(folder) for book_id, folder in book_folders().items()}
    if as_json:
        books = [
            {"id": book_id, "title": each.title, "description": each.description, "default": each.default}
            for book_id, each in manifests.items()
        ]
        print(json.dumps({"books": books}, ensure_ascii=False))
        return
    for book_id, manifest in manifests.items():
        print(f"{book_id:14}{manifest.title}{' (förvald)' * manifest.default}")


def _check(target: str | None) -> dict[str, list[Problem]]:
    bundled = book_folders()
    if target is None:
        return {book_id: check_folder(folder) for book_id, folder in bundled.items()}
    path = bundled.get(target) or Path(target).expanduser()
    path = path.parent if path.name == MANIFEST else path
    if not path.is_dir():
        return {target: [Problem(target, f"är varken en mapp eller någon av böckerna {', '.join(bundled)}")]}
    return {target: check_folder(path)}


@app.command()
def check(
    target: Annotated[str | None, typer.Argument(metavar="[ID eller SÖKVÄG]", help="Utan: alla böcker.")] = None,
    as_json: AsJson = False,
) -> None:
    """Kontrollera att en bok går att läsa och stämmer med sig själv. Slutkoden är 1 vid fel."""
    results = _check(target)
    faults = {name: sum(not problem.warning for problem in problems) for name, problems in results.items()}
    if as_json:
        books = [{"id": name, "ok": not faults[name], "problems": list(map(asdict, results[name]))} for name in results]
        print(json.dumps({"ok": not any(faults.values()), "books": books}, ensure_ascii=False))
    else:
        for name, problems in results.items():
            print(f"{name}: {faults[name] or 'inga'} fel", *(f"  {problem}" for problem in problems), sep="\n")
    if any(faults.values()):
        raise typer.Exit(1)
