"""Opening a PDF."""

import pytest
import typst

from knowledge.books.files.pdfs import is_pdf, read_pdf, words_in
from knowledge.books.files.textfiles import UnreadableFileError

LOCK = b"/Encrypt<</Filter/Standard/V 1/R 2/P -4/O(%s)/U(%s)>>/Root" % (b"o" * 32, b"u" * 32)


def pdf(source):
    return typst.compile(source.encode(), ignore_system_fonts=True)


def test_words_come_with_their_places_and_fonts():
    data = pdf("#set page(margin: 50pt)\n#text(20pt)[*Åby*] 10.00\n#pagebreak()\n#rect()")
    [[name, time], picture] = read_pdf(data, most_pages=2)
    assert is_pdf(data)
    assert (name.text, name.left, name.size, time.text, time.size, picture) == ("Åby", 50, 20, "10.00", 11, [])
    assert "Bold" in name.font and "Bold" not in time.font


@pytest.mark.parametrize("angle", [0, 90, 180, 270])
def test_a_page_is_held_so_that_most_of_it_is_upright(angle):
    text = "Åby station \\ Bro #box(rotate(-90deg, reflow: true)[Dal])"
    [words] = words_in(pdf(f"#rotate({angle}deg, reflow: true)[{text}]"), 1)
    first, second, below, turned = words
    assert [(word.text, word.turns) for word in words] == [("Åby", 0), ("station", 0), ("Bro", 0), ("Dal", 1)]
    assert first.right < second.left and first.bottom < below.top and below.right < turned.left


def test_what_cannot_be_read_is_refused_with_the_cause():
    whole = pdf("Åby #pagebreak() Bro")
    assert "lösenord" in words_in(whole.replace(b"/Root", LOCK), 2)
    assert "har 2 sidor, och gränsen är 1" in words_in(whole, 1)
    assert "inskannad" in words_in(pdf("#rect()"), 1)
    assert "skadad" in words_in(whole[:300], 2)
    with pytest.raises(UnreadableFileError, match="större än 20 MB"):
        read_pdf(whole + bytes(20_000_000), 2)
