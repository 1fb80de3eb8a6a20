"""A word to a colleague: sending it, answering it, and keeping it until someone holds the post."""

from dataclasses import replace
from datetime import timedelta
from typing import Final

from handlers.catalogue.desk import Desk
from handlers.catalogue.entries import Verb
from handlers.facts.routes import short
from handlers.language.action import Incomplete
from handlers.language.actions.messages import AnswerWord, SendWord, address_name
from handlers.language.lexicon import lexicon
from handlers.language.verbatim import quoted_whole
from handlers.replies import wording
from handlers.replies.button import Button
from handlers.replies.document import clipped
from handlers.replies.interrupts import Refused
from handlers.replies.reply import Reply
from handlers.shift.addressing import address_of, holders, is_for, neighbours
from handlers.shift.emergencies import in_command
from handlers.shift.lateness import when
from handlers.shift.shift import CREW, Shift, post_name
from handlers.shift.staffing import holder_name, with_name
from knowledge.core.addresses import Address, Group
from knowledge.core.roles import Role
from knowledge.operations import words
from knowledge.operations.people import Person
from knowledge.operations.railways import Post
from knowledge.operations.words import Word

_TKL: Final = Address(Role.DISPATCHER)
_MOST_OFFERED: Final = 4
_IN_SHORT: Final = 60
_SECOND_TAP: Final = timedelta(minutes=1)
# For this long after a word has come, what the bot does not understand may be the answer to it.
_ANSWERED_WITHIN: Final = timedelta(minutes=30)


def _post_name(address: Address) -> str:
    return address_name(replace(address, role=address.role or Role.DRIVER) if address.train else address)


def _answers(word: Word) -> list[Button]:
    return [AnswerWord(word=word.id).button(), AnswerWord("uppfattat", word.id).button()]


def _likely_addresses(shift: Shift, text: str) -> list[Address]:
    """Return whom the speaker would tell: a crew its tkl, and a dispatcher the nearest crews and the neighbours."""
    post = shift.post
    if post is None or shift.train:
        return [_TKL]
    near = {c.train for c in shift.line.claims if post in shift.guarding(c.places)}
    trains = dict.fromkeys(other.key for other in shift.posts if other.role in CREW)
    crews = [Address(train=train) for train in sorted(trains, key=lambda t: (t not in text, t not in near))]
    stations = [address_of(other) for other in neighbours(shift) or in_command(shift) if other != post]
    found = [*crews[: max(_MOST_OFFERED - len(stations), 2)], *stations][:_MOST_OFFERED]
    return found if found and len(found) == len(crews) + len(stations) else [*found, Address(group=Group.EVERYONE)]


def _send_button(shift: Shift, text: str, to: Address) -> Button:
    name = short(shift.book, to.place) if to.place in shift.book.places else address_name(to)
    return SendWord(text, (to,)).button(f"skicka till {name}")


def _send_buttons(shift: Shift, text: str) -> list[Button]:
    return [_send_button(shift, text, to) for to in _likely_addresses(shift, text)]


async def ways_to_send(shift: Shift, text: str) -> list[Button]:
    """Return the buttons that pass the speaker's text on as it is."""
    last = await words.last_received(shift.desk.db, shift.railway, shift.me)
    is_recent = last and shift.desk.now - last.at < _ANSWERED_WITHIN
    answer = [AnswerWord(text, last.id).button("skicka som svar")] if last and is_recent else []
    return [*_send_buttons(shift, text), *answer]


async def _pass_on(shift: Shift, text: str, to: dict[Address, dict[Person, str]], about: Word | None = None) -> Reply:
    """Send and enter a word. `to` has each address's people by title, and `about` is the word that it answers."""
    db, quote, kind = shift.desk.db, quoted_whole(text), "Svar" if about else "Meddelande"
    lines = [
        f"{kind} från {with_name(shift.title, shift.me)}, {shift.time}",
        quote,
        *([f"Svar på: {quoted_whole(clipped(about.text, _IN_SHORT))}"] if about else []),
        "Bara ett meddelande: det ger inget tillstånd.",
    ]
    got: dict[Person, str] = {}
    back = address_of(shift.post) if shift.post else None
    for address, people in to.items():
        word = Word(shift.me, shift.title, back, address, text, shift.desk.sent_at)
        word = await words.add(db, shift.railway, word, is_waiting=not people)
        for person in (person for person in people if person not in got):
            await words.note_received(db, word, person)
            shift.tell(person, lines, _answers(word), asks=True)
        got |= people
    unheld = [_post_name(address) for address, people in to.items() if not people]
    # The register's texts name posts and no people, so that a member can be erased.
    posts = [post_name(post.role, post.key) for post in shift.posts if post.holder in got]
    names = wording.all_of([*posts, *(f"{name} (ingen på posten)" for name in unheld)]) or "en medlem utan post"
    number = await shift.log("word", f"{kind} till {names}: {quote}", is_traffic=False)
    is_wide = any(address.group or (address == _TKL and shift.stations) for address in to)
    nobody = (
        "Ingen annan har en sådan post just nu." if is_wide else f"Ingen har posten {wording.all_of(unheld)} just nu."
    )
    kept = (
        "Meddelandet är inte framme. Det står i tågföljdsboken, och den som tar posten får det. Ring om det brådskar."
    )
    instead = _send_button(shift, text, _TKL) if not got and holders(shift, _TKL) else None
    return Reply.of(
        f"Skickat till {wording.all_of(got.values())}." if got else nobody,
        [quote, "Inget i texten har utförts."],
        warnings=[nobody if got else None, kept] if unheld else [],
        data={"entry": number, "to": [person.name for person in got], "waiting": unheld},
        choices=[instead],
    )


async def _refuse_second_tap(shift: Shift, text: str, to: list[Address]) -> None:
    recent = await words.sent_since(shift.desk.db, shift.railway, shift.me, shift.desk.sent_at - _SECOND_TAP)
    if not shift.desk.cover.is_typed and {*to} <= {word.address for word in recent if word.text == text}:
        raise Refused("Det meddelandet är redan skickat.")


def _addressed(shift: Shift, address: Address, text: str) -> Address:
    """Return the address with the train that goes without saying. Refuse one that leads to nobody, now or later."""
    post, ways = shift.post, _send_buttons(shift, text)
    if address.name and len(holders(shift, address)) != 1:
        why = f"Jag vet inte vem {wording.quoted(address.name)} är, så inget är skickat."
        close = [
            Address(Role.DISPATCHER, name) for name in shift.book.derived(lexicon).places.suggestions(address.name)
        ]
        ways = [*(_send_button(shift, text, to) for to in close), *ways]
        raise Refused([why, "Skriv tkl, en station, ett tågnummer eller alla före kolon."], ways)
    if address.role in (*CREW, None) and not (address.train or address.group or address.name):
        trains = {shift.train} if shift.train else {p.key for p in shift.posts if p.role in CREW}
        if len(trains) != 1:
            raise Refused("Vilket tåg? Inget är skickat. Skriv tågnumret efter ”meddela”.", ways)
        address = replace(address, train=trains.pop())
    is_one_post = address != _TKL and not address.group
    if is_one_post and post and is_for(shift, address, post) and not holders(shift, address):
        raise Refused(f"Du är själv {shift.title}, så inget är skickat. Skriv ”anteckna: …” för att föra in det.", ways)
    return address


async def _send(action: SendWord, desk: Desk) -> Reply:
    shift = await Shift.open(desk)
    to = [_addressed(shift, address, action.text) for address in action.to]
    if not action.text:
        raise Incomplete(action, f"Skriv meddelandet till {wording.all_of(map(_post_name, to))}.", ["avbryt"])
    await _refuse_second_tap(shift, action.text, to)
    people = {address: {post.holder: holder_name(post) for post in holders(shift, address)} for address in to}
    return await _pass_on(shift, action.text, people)


async def _answer(action: AnswerWord, desk: Desk) -> Reply:
    """Send it to whoever wrote the word or, if they have gone off duty, to the post that they had."""
    shift = await Shift.open(desk)
    db, railway = desk.db, shift.railway
    word = await (words.by_id(db, railway, action.word) if action.word else words.last_received(db, railway, shift.me))
    if word is None:
        ways = _send_buttons(shift, action.text)
        raise Refused("Du har inget meddelande att svara på. Skriv ”meddela”, mottagaren och texten.", ways)
    if not action.text:
        asked = f"Skriv ditt svar till {with_name(word.post, word.sender)}."
        raise Incomplete(replace(action, word=word.id), asked, ["avbryt"])
    address = word.sender_address or Address()
    posts = [post for post in shift.posts if post.holder.id == word.sender.id] or holders(shift, address)
    people = {post.holder: holder_name(post) for post in posts}
    people = people if word.sender_address else {word.sender: word.sender.name}
    return await _pass_on(shift, action.text, {address: people}, word)


async def hand_over_words(shift: Shift, post: Post) -> tuple[list[str], list[Button]]:
    """Give a post's new holder the words that have waited for it. Return their lines, and the last one's buttons."""
    lines, buttons = [], []
    for word in await words.waiting(shift.desk.db, shift.railway):
        is_crew = post.role in CREW and post.key == word.address.train
        if (is_crew or is_for(shift, word.address, post)) and word.sender.id != post.holder.id:
            await words.note_received(shift.desk.db, word, post.holder)
            quote = quoted_whole(word.text)
            lines.append(f"Meddelande från {with_name(word.post, word.sender)}, {when(shift.desk, word.at)}: {quote}")
            shift.tell(word.sender, [f"{holder_name(post)} har nu fått ditt meddelande.", quote])
            buttons = _answers(word)
    return lines, buttons


ENTRIES = (
    Verb(
        name="meddela",
        summary="skicka ett meddelande till tkl, en station, ett tåg eller alla; inget i texten utförs",
        examples=("meddela tkl: vi behöver vatten", "meddela {place}: ring mig", "meddela alla: kaffet är klart"),
        does={SendWord: _send},
    ),
    Verb(
        name="svara",
        summary="svara på det senaste meddelandet till dig",
        examples=("svara: det går bra",),
        does={AnswerWord: _answer},
    ),
)
