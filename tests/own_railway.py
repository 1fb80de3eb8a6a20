"""An invented railway as CSV files, for tests that change its sheets."""

from handlers.forms.checking import check_forms
from knowledge.books import importing
from knowledge.books.files.reader import from_files
from knowledge.operations import own_books

LINE = {
    "Platser.csv": "Namn;Signatur;Km\nÅby;Åb;0\nBro;Br;6\nDal;Dl;12\n",
    "Tidtabell.csv": "Tåg;Plats;Ankomst;Avgång\n1;Åby;;12:30\n1;Dal;12:54;\nP7;Dal;;14:00\nP7;Åby;14:30;\n",
}


POSTS = ("@a jag är tkl hela banan", "@f jag är förare på 1")


def read(books, book_id="egen", base=LINE, **sheets):
    files = base | {f"{name}.csv": text for name, text in sheets.items()}
    source = from_files({name: text.encode() for name, text in files.items()})
    source.check = check_forms
    return importing.imported(book_id, source, books)


def settings(**values):
    return "Inställning;Värde\n" + "".join(f"{name.replace('_', ' ')};{value}\n" for name, value in values.items())


async def shelve(say, book_id="egen", **sheets):
    """Put a version on the shelf."""
    conversation = say.conversation
    files = read(conversation.shelf.books, book_id, **sheets).files
    async with conversation.db.transaction():
        await own_books.add_version(conversation.db, book_id, files, say.clock())
    await conversation.load_own_books()


async def staffed(say, **sheets):
    await shelve(say, **sheets)
    await say(*(f"@{user} bok egen" for user in ("a", "f", "tl")), *POSTS)
    return say
