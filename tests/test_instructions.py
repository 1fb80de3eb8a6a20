"""A railway's own documents: reading, attaching and quoting them. The texts are made up, and model-written."""

import io

import docx
import pytest
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls

from handlers.dialogue.uploads import DocumentFile, read_upload
from handlers.documents.render import render
from handlers.documents.workbook import book_workbook
from handlers.replies.reply import Speaker, Status
from knowledge.books.checks.problems import BookError
from knowledge.books.files.instructions import Attachment, blocks_in, read_document
from knowledge.books.files.instructions.lines import pdf_lines
from knowledge.books.files.instructions.outline import outline
from knowledge.books.files.instructions.paragraphs import blocks_of, mended
from knowledge.books.files.pdfs import words_in
from knowledge.books.models.prose import Instruction
from tests.small_line import line, small_line, small_line_data  # noqa: F401
from tests.test_import import load, offer, read
from tests.test_pdfs import LOCK, pdf

RULES = """# Körregler

## § 3 Fart

1. Hjälptåg går med högst 20 km/h.
2. På viadukten vid km 14,2 gäller 10 km/h.

| Fordon | Sth (km/h) |
|---|---|
| Snöplog | 15 |

## § 4 Resande

Hundar hålls kopplade ombord.

Undantag: ledarhund får gå lös.

Kvarglömda föremål sparas i tre månader.
"""
SPEEDS = [["Från", "Till", "Hastighet (km/h)"], ["Åby", "Ek", 40]]


def rows_of(data, name="regler.md"):
    return outline(blocks_in(data.encode() if isinstance(data, str) else data), name)


def told(rows):
    return [(row.number, row.title, row.text) for row in rows]


def saved(document):
    document.save(stream := io.BytesIO())
    return stream.getvalue()


async def attach(say, text=RULES, name="regler.md", **more):
    return await say("", upload=DocumentFile(Attachment(rows_of(text, name)), **more))


@pytest.fixture
async def own(line):  # noqa: F811
    await attach(line)
    return line


def test_word_counts_its_automatic_numbers_and_has_no_pages():
    document = docx.Document()
    levels = '<w:lvl w:ilvl="0"><w:lvlText w:val="%1"/></w:lvl><w:lvl w:ilvl="1"><w:lvlText w:val="%1.%2"/></w:lvl>'
    numbering, w = document.part.numbering_part.element, nsdecls("w")
    numbering.append(parse_xml(f'<w:abstractNum {w} w:abstractNumId="70">{levels}</w:abstractNum>'))
    numbering.append(parse_xml(f'<w:num {w} w:numId="70"><w:abstractNumId w:val="70"/></w:num>'))
    for depth in (0, 1):
        numbered = parse_xml(f'<w:numPr {w}><w:ilvl w:val="{depth}"/><w:numId w:val="70"/></w:numPr>')
        document.styles[f"Heading {depth + 1}"].element.pPr.append(numbered)
    for chapter, section, text in (("Banan", "Broar", "Gå sakta."), ("Tåg", "Dörrar", "Stäng dem.")):
        document.add_heading(chapter, 1)
        document.add_heading(section, 2)
        document.add_paragraph(text).add_run(" Struken mening.").font.strike = True
    rows = rows_of(saved(document), "tri.docx")
    assert told(rows) == [("1.1", "Broar", "Gå sakta."), ("2.1", "Dörrar", "Stäng dem.")]
    assert {(row.document, row.page) for row in rows} == {("tri", "")}


def test_bold_type_makes_a_heading_but_a_bold_rule_stays_a_rule():
    document = docx.Document()
    for bold, plain in (("4.1 Broar", ""), ("Ingen får gå på bron.", ""), ("4.2 Tunnlar.", " Tänd ljuset.")):
        paragraph = document.add_paragraph()
        paragraph.add_run(bold).bold = True
        paragraph.add_run(plain)
    assert told(rows_of(saved(document))) == [
        ("4.1", "Broar", "Ingen får gå på bron."),
        ("4.2", "Tunnlar", "Tänd ljuset."),
    ]


def test_a_pdf_in_two_columns_loses_its_contents_and_running_heads_and_keeps_its_printed_pages():
    text = "Tågbefälhavaren underrättar stationsföreståndaren om vagnsammansättningen före avgångssignalen."
    sections = "".join(
        f"= Del {name}\n" + f"{text}\n\n" * 2 + "#colbreak()\n" for name in ("ett", "två", "tre", "fyra")
    )
    source = f"""#set page(width: 14cm, height: 10cm, columns: 2, header: [Åbybanan], numbering: "1")
#set text(lang: "sv")
#set par(justify: true)
#set heading(numbering: "1.")
#counter(page).update(7)
#outline()
#pagebreak()
{sections}"""
    rows = outline(list(blocks_of(pdf_lines(words_in(pdf(source), 9)))), "tri.pdf")
    assert [row.text for row in rows] == [text] * 8
    assert [(row.number, row.page) for row in rows[::2]] == [("1", "8"), ("2", "8"), ("3", "9"), ("4", "9")]


def test_plain_text_has_headings_lists_and_tables():
    text = "SIGNALER\n\n2.1 Vissla\nVissla vid:\n- tunnel\n- bro\n\nLjud     Betyder\nEtt      Kör\nTre      Stopp\n"
    rows = rows_of(text + "\nVÄXLAR\n\nLås dem.\n", "tri.txt")
    assert [(row.title, row.headings, row.text) for row in rows] == [
        ("Vissla", "", "Vissla vid:\n• tunnel\n• bro"),
        ("Vissla", "Ljud | Betyder", "Ett | Kör"),
        ("Vissla", "Ljud | Betyder", "Tre | Stopp"),
        ("VÄXLAR", "", "Lås dem."),
    ]


@pytest.mark.parametrize(
    ("first", "second", "whole"),
    [
        ("när-", "maste", "närmaste"),
        ("på-", "och av", "på- och av"),
        ("S-", "tavla", "S-tavla"),
        ("till-", "låt", "tillåt"),
    ],
)
def test_only_a_broken_word_is_mended(first, second, whole):
    assert mended(first, second, ()) == whole


@pytest.mark.parametrize(
    ("name", "data", "cause"),
    [
        ("a.pdf", lambda: pdf("#rect()"), "inskannad"),
        ("a.docx", lambda: b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "lösenord"),
        ("a.pdf", lambda: pdf("Åby").replace(b"/Root", LOCK), "låst med lösenord"),
        ("a.txt", lambda: b"a" * 20_000_001, "20 MB"),
        ("a.docx", lambda: b"PK\x03\x04 half", "skadad"),
        ("a.jpg", lambda: b"\xff\xd8\xff", "format"),
    ],
)
def test_a_file_that_cannot_be_read_is_refused_with_the_cause(name, data, cause):
    with pytest.raises(BookError) as error:
        read_document(name, data())
    assert cause in str(error.value.problems[0])


async def test_only_an_admin_attaches_and_only_to_an_own_book(line):  # noqa: F811
    shelf, data = line.conversation.shelf, RULES.encode()
    refusal = read_upload(Speaker("a", "test", "a", is_admin=False), "bifoga", "regler.md", data, shelf)
    assert refusal.status is Status.REFUSED
    upload = read_upload(Speaker("tkl", "test", "tkl", is_admin=True), "Bifoga till egen", "regler.md", data, shelf)
    assert (await line("", upload=upload)).data["document"] == "Körregler"
    assert (await attach(line, book_id=shelf.default.id)).status is Status.REFUSED


async def test_members_get_the_text_with_its_place_and_strangers_nothing(own):
    for asked, answer in (
        ("får man ta med hunden", "Hundar hålls kopplade ombord. Undantag: ledarhund får gå lös.\nKörregler, § 4"),
        ("hur fort får ett hjälptåg köra", "Hjälptåg går med högst 20 km/h.\nKörregler, § 3 Fart, punkt 1"),
        ("hur fort får snöplogen gå", "Fordon | Sth (km/h)\nSnöplog | 15"),
        ("§ 4", "tre månader"),
        ("3.2", "2. På viadukten"),
    ):
        assert answer in (await own(asked)).brief
        stranger = await own.conversation.handle(Speaker("x", "test", "x", is_admin=False), f"{asked} i bok egen")
        assert "Körregler" not in stranger.text
    assert (await own("§ 77")).data["book"] != "egen"


DEPOT = """# Depån

## 1 Luft

Läckage provas varje morgon. Trycket får falla 0,4 bar.

## 2 Porten

Porten är grön.

Nyckeln hänger hos vaktmästaren.

## 3 Stängning

Grinden låses av den som går sist.

Grinden låses klockan 21.00 under sommaren.

## 4 Förarplats

Med trasigt säkerhetsgrepp ska ett biträde följa med.

## 5 Växling

Växling leds av depåchefen.
"""


@pytest.mark.parametrize(
    ("asked", "answer"),
    [
        ("hur mycket får det läcka", "0,4 bar"),
        ("dödmansgreppet har pajat, vad gör jag", "ett biträde"),
        ("hur dags låser vi grinden", "21.00"),
        ("vem är vaktmästarens chef", "Nyckeln hänger"),
    ],
)
async def test_other_words_than_the_documents_find_the_paragraph(line, asked, answer):  # noqa: F811
    await attach(line, DEPOT)
    assert answer in " ".join((await line(asked)).brief.split("\n")[:2])


async def test_a_paragraph_that_does_not_answer_is_not_sure_and_comes_with_its_short_section(line):  # noqa: F811
    await attach(line, DEPOT)
    for asked in ("hur bred är porten", "vem målade porten", "var är porten", "hur tung är porten"):
        reply = await line(asked)
        assert reply.data["match"] == "nearest" and "Porten är grön." in reply.brief and "vaktmästaren" in reply.brief
    assert (await line("vem leder växlingen")).data["match"] == "sure"


async def test_the_document_goes_before_a_historical_rule_and_the_loser_gets_a_button(line):  # noqa: F811
    await attach(line, DEPOT)
    ours = await line("vilka signaler ges vid växling")
    assert "depåchefen" in ours.brief and any(choice.startswith("regel") for choice in ours.choices)
    priced = await line("vad kostar porten")
    assert priced.status is not Status.ANSWER and "avsnitt 2 Porten" in priced.choices
    unanswered = await line("kaffebryggaren termosen muggarna sockret står vid porten")
    assert unanswered.status is not Status.ANSWER and "avsnitt 2 Porten" in unanswered.choices


async def test_a_speed_answer_and_an_order_name_a_lower_speed_and_keep_their_own(own):
    await load(own, small_line(Linjehastigheter=SPEEDS))
    there, elsewhere = await own("hastighet Dal—Ek"), await own("hastighet Åby—Bro")
    assert there.data["speed_kmh"] == 40 and "På viadukten vid km 14,2 gäller 10 km/h." in there.brief
    assert "viadukten" not in elsewhere.text and "15 och 20 km/h" in elsewhere.brief
    proposed = await own("är 30 okej Dal—Ek vid km 14,2")
    assert proposed.headline.startswith("Egen instruktion: ”På viadukten") and "Ja," not in proposed.text
    draft = await own("jag är tkl för hela banan", "@f jag är förare på 1", "S10 tåg 1 Dal—Ek sth 30 solkurva")
    issued = await own("ja")
    assert all("14,2 gäller 10 km/h" in text for text in (draft.text, issued.text, issued.notices[0].text))


async def test_documents_are_replaced_removed_and_restored(own):
    await attach(own, "# Depån\n\nPorten låses.", "depå.md")
    replaced = await attach(own, RULES.replace("tre månader", "ett år"))
    assert [each["name"] for each in replaced.data["documents"]] == ["Depån", "Körregler"]
    assert "ett år" in (await own("§ 4")).text
    await own("ta bort dokument Körregler imorgon", "ta bort inte dokument 2", "ta bort dokument 1 om det går")
    assert len((await own("dokument")).data["documents"]) == 2
    await own("ta bort dokument regler.md")
    assert "Körregler" not in (await own("får man ta med hunden")).text
    await own((await own("återställ egen")).choices[0])
    assert "ett år" in (await own("§ 4")).text


async def test_a_document_that_is_attached_while_an_import_waits_is_kept(line):  # noqa: F811
    waiting = await offer(line, small_line(Linjehastigheter=SPEEDS))
    await attach(line)
    await line((await line(waiting.choices[0])).choices[0])
    assert (await line("hastighet Åby—Bro")).data["speed_kmh"] == 40
    assert "tre månader" in (await line("vad säger § 4 om hittegods")).brief


async def test_an_export_brings_the_documents_back(own):
    book = own.conversation.shelf.books["egen"]
    copy = read(render(book_workbook(book))).book
    assert [row.model_dump() for row in copy.rows(Instruction)] == [row.model_dump() for row in rows_of(RULES)]
