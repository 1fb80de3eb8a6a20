import shutil

import pytest

from knowledge.books.checks.problems import BookError
from knowledge.books.files.reader import book_folders, read_book
from knowledge.books.models.speeds import Restriction
from knowledge.books.store import open_shelf


def check_folder(folder):
    try:
        return read_book(folder)[1]
    except BookError as error:
        return error.problems


def copy(tmp_path, book_id="sj7-1940"):
    return shutil.copytree(book_folders()[book_id], tmp_path / book_id)


def change(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new, 1), encoding="utf-8")


@pytest.mark.parametrize("book_id", ["sj7-1940", "sj20-1931", "ostergotland", "sj4-1950", "sao-1953"])
def test_the_bundled_books_pass(book_id):
    assert check_folder(book_folders()[book_id]) == []


@pytest.mark.parametrize(
    ("book_id", "file", "old", "new", "cause"),
    [
        ("sj7-1940", "brake_ratios.csv", "A,16,55,31", "A,16,55,21", "sjunker"),
        ("sj7-1940", "brake_weights.csv", "16,125,780", "16,125,870", "3 %"),
        ("ostergotland", "brake_axles.csv", "11,6,54", "11,6,56", "ska vara 54"),
        ("ostergotland", "section_ratios.csv", ",55,39,", ",55,30,", "sjunker"),
        ("sj7-1940", "restrictions.csv", "29+680,300", "29+680,400", "längden"),
        ("sj7-1940", "restrictions.csv", "29+380,29+680", "49+380,49+680", "ligger inte på"),
        ("sj7-1940", "distances.csv", "Sjöändan,10.2", "Sjöändan,12.0", "andra hållet"),
        ("sj7-1940", "ascents.csv", "Herrhult,12.5", "Herrhult,10", "stigningen"),
        ("sj7-1940", "unattended.csv", "Rämmen", "Rämnen", "menas ”Rämmen”"),
        ("sj7-1940", "places.csv", "Storfors,Sf", "Storfors,Nka", "signaturen"),
        ("sj7-1940", "line_speeds.csv", "E,65", "E,sextio", "rad 2, kolumn kmh"),
        ("sj7-1940", "line_speeds.csv", "E,65", "E,", "unreadable"),
        ("sj7-1940", "book.toml", "format = 1", "format = 99", "nyare"),
    ],
)
def test_check_finds(tmp_path, book_id, file, old, new, cause):
    folder = copy(tmp_path, book_id)
    change(folder / file, old, new)
    assert cause in "\n".join(map(str, check_folder(folder)))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_table_as_a_spreadsheet_saves_it_reads_the_same(tmp_path, encoding):
    folder = copy(tmp_path)
    text = "Nedsättningar\r\n\r\n KMH ;Start;End;Start km;End km\r\n40;Nässundet;Storfors;16,7;16+800\r\n;;;;\r\n"
    (folder / "restrictions.csv").write_bytes(text.encode(encoding))
    [row] = read_book(folder)[0].rows(Restriction)
    assert (row.start, row.kmh, float(row.start_km), float(row.end_km)) == ("Nässundet", 40, 16.7, 16.8)


async def test_the_store_is_rebuilt_when_a_file_changes_or_it_is_damaged(tmp_path):
    folders = {"own": copy(tmp_path)}

    async def first_speed():
        async with open_shelf(tmp_path / "books.db", folders) as shelf:
            return shelf.books["own"].rows(Restriction)[0].kmh

    assert await first_speed() == 60
    change(folders["own"] / "restrictions.csv", "450,60", "450,30")
    assert await first_speed() == 30
    (tmp_path / "books.db").write_bytes(b"not a database" * 500)
    assert await first_speed() == 30
