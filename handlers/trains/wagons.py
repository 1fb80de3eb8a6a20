"""The remembered train's vehicles: listing, adding, dropping, cutting out a brake, turning back."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from itertools import groupby
from typing import Any, Final

from handlers.catalogue.desk import Desk
from handlers.catalogue.entries import Verb
from handlers.facts.brakes import METHODS
from handlers.language.actions.wagons import (
    AddWagons,
    DropWagons,
    ReplaceWagons,
    ShowWagons,
    SwitchBrake,
    TellOfBrake,
    TurnTrain,
)
from handlers.language.brake_faults import is_hedged, says_brake_is_out, tells_of_wagon_brake, wagons_named
from handlers.language.question import Missing
from handlers.language.tokens import pattern
from handlers.replies import wording
from handlers.replies.citing import cited
from handlers.replies.interrupts import Refused
from handlers.replies.reply import Reply
from handlers.shift.placing import book_at_work
from handlers.shift.shift import CREW, Shift
from handlers.trains import lists
from handlers.trains.caveats import caveat_lines, caveats
from handlers.trains.check import assessed, reported
from handlers.trains.choosing import train_meant, trains_holding, vehicles_meant
from handlers.trains.describing import EXAMPLE, describe
from handlers.trains.fleet import with_engines, with_vehicles
from handlers.trains.keeping import made_up, own_train, remember, remembered, require_authority, share, shared_at_hand
from handlers.trains.make_up import begun, changed, shown
from handlers.trains.train import Train, book_of, sums
from knowledge.books.book import Book
from knowledge.books.files.sheets import is_workbook
from knowledge.books.lookups.consist import Counted
from knowledge.books.lookups.fleet import vehicles_in
from knowledge.core.vehicles import Vehicle
from knowledge.operations import make_ups
from knowledge.workers import Worker, WorkerError

# In characters or bytes. A list that is no longer than this is read in a few hundredths of a second, whatever it says.
_SHORT: Final = 1000
# Apart, so that no crew waits for strangers.
_FOR_MEMBERS: Final = Worker(seconds=30)
_FOR_STRANGERS: Final = Worker(seconds=30)

_ONLY_NAMES_LIST: Final = pattern(r"/?(?:(?:här|är|kommer|vår|min|dagens|ny) )*(?:vagns?listan?|fil(?:en)?)[.!:]?")

_List = tuple[list[Vehicle], list[str]]


def summary(train: Train, book: Book, lead: Sequence[str], *, listed: bool) -> Reply:
    totals, method = sums(train, book), METHODS.get(book.manifest.brakes.method, METHODS["weight"])
    figures = [f"{len(train.vehicles)} fordon{' utöver totalerna' if train.has_totals else ''}"]
    data: dict[str, Any] = {"vehicles": len(train.vehicles)}
    for key, value, phrase in (
        (method.load, totals.load, method.of_load),
        (method.brakes, totals.brakes, method.of_brakes),
    ):
        if value is not None:
            figures.append(phrase(value))
            data[key.value] = wording.plain(value)
    lines = [f"Tåget: {', '.join(figures)}", *lead]

    def phrase_of(pair: tuple[int, Counted]) -> str:
        return f"{describe(pair[1].vehicle)}: {method.of_load(pair[1].load)}, {method.of_brakes(pair[1].brakes)}"

    for text, group in groupby(enumerate(totals.counted if listed else (), start=1), key=phrase_of):
        positions = [position for position, _ in group]
        lines.append(
            f"{positions[0]}. {text}" if len(positions) == 1 else f"{positions[0]}–{positions[-1]}. {text} var"
        )
    rows = [row for each in totals.counted for row in each.rows]
    # A list may run long; a total alone fits the screen.
    warnings = caveat_lines(totals.counted) if listed else [caveats(totals.counted)]
    return cited(book, lines, rows, warnings=warnings, data=data, choices=["tågkontroll", "vagn"])


async def _keep(train: Train, book: Book, desk: Desk, lead: Sequence[str], *, listed: bool = False) -> Reply:
    if train.is_shared:
        return (await changed(desk, train)).adding(lead)
    reply = summary(train, book, lead, listed=listed)
    await remember(desk, train)
    return reply


async def _for_new_vehicles(desk: Desk) -> tuple[Train, Book]:
    train = await remembered(desk) or Train(book_id=desk.book.id)
    return train, book_of(train, desk)


async def _read(desk: Desk, reader: Callable[[], _List], content: str | bytes) -> _List:
    if desk.errands is None or (len(content) <= _SHORT and not (isinstance(content, bytes) and is_workbook(content))):
        return reader()
    try:
        return await desk.outside((_FOR_MEMBERS if desk.is_member else _FOR_STRANGERS).run, reader)
    except WorkerError:
        raise Refused(
            "Vagnlistan tog för lång tid att läsa. Ta bort det som inte behövs. Tåget är oförändrat."
        ) from None


async def add_vehicles(text: str, desk: Desk, to: Train | None = None) -> Reply:
    train, book = (to, book_of(to, desk)) if to else await _for_new_vehicles(desk)
    vehicles, remarks = await _read(desk, partial(lists.from_text, book, text, len(train.vehicles)), text)
    train = train.but(vehicles=(*train.vehicles, *vehicles))
    added = f"Tillagt sist: {wording.all_of(dict.fromkeys(map(describe, vehicles)))}." if len(set(vehicles)) < 4 else ""
    return await _keep(train, book, desk, [*filter(None, [added]), *remarks])


async def replace_vehicles(source: str | tuple[str, bytes], desk: Desk, caption: str = "") -> Reply:
    """A list is for the user's book, and takes the place of both the vehicles and the totals."""
    train, book = await _for_new_vehicles(desk)
    # Only a train's own crew replace its make-up with a list.
    if train.is_shared and (shift := await Shift.open(desk)).post not in shift.crew(train.name):
        train = await own_train(desk) or Train(book_id=desk.book.id)
        book = book_of(train, desk)
    if not train.is_shared and train.home_id != desk.book.id != book.id and desk.book.manifest.brakes.method != "none":
        train, book = train.on(desk.book), desk.book
    if isinstance(source, str):
        vehicles, remarks = await _read(desk, partial(lists.from_text, book, source), source)
    else:
        vehicles, remarks = await _read(desk, partial(lists.from_file, book, *source), source[1])
    kept = {slot: value for slot, value in train.numbers.items() if slot in ("train", "speed_kmh")}
    reply = await _keep(train.but(vehicles=tuple(vehicles), numbers=kept), book, desk, remarks, listed=True)
    if not caption or _ONLY_NAMES_LIST.fullmatch(caption):
        return reply
    told = await _by_caption(caption, desk)
    return summary(*await train_meant(desk), [told, *remarks], listed=True)


async def _replace(action: ReplaceWagons, desk: Desk) -> Reply:
    rows = vehicles_in(await book_at_work(desk), action.rows) if desk.is_member and len(action.rows) < _SHORT else []
    # A crew's list of names, with no description, makes up its train.
    if rows and not re.search(r"(?i)axl|tara|broms", action.rows):
        shift = await Shift.open(desk)
        if shift.post and shift.post.role in CREW:
            return await changed(desk, await with_vehicles(shift, begun(shift, shift.post.key), action.rows))
        raise Refused(f"Till vilket tåg? Skriv som ”tåg 1 består av {rows[0].name}”.")
    return await replace_vehicles(action.rows, desk)


async def _show(asked: ShowWagons, desk: Desk) -> Reply:
    train, book = await train_meant(desk, asked.train)
    if not train.is_shared:
        return summary(train, book, [], listed=True)
    return (await shown(await Shift.open(desk), train, [])).adding(
        details=summary(train, book, [], listed=True).working
    )


async def _add(action: AddWagons, desk: Desk) -> Reply:
    train = await shared_at_hand(desk, action.train)
    is_listed = desk.is_member and vehicles_in(await book_at_work(desk), action.rows)
    if not is_listed and not action.train:
        return await add_vehicles(action.rows, desk)
    shift = await Shift.open(desk)
    name = action.train or shift.train
    if train is None and not name:
        raise Refused(f"I vilket tåg? Skriv som ”tåg 1 lägg till {action.rows}”.")
    train = train or begun(shift, name)
    if not is_listed:
        return await add_vehicles(action.rows, desk, train)
    return await changed(desk, await with_vehicles(shift, train, action.rows), offers=action.offers)


def _named(train: Train, positions: list[int]) -> str:
    named = "; ".join(f"{index + 1} ({describe(train.vehicles[index])})" for index in positions[:5])
    return f"{named} …" if len(positions) > 5 else named


async def _drop(action: DropWagons, desk: Desk) -> Reply:
    train, book = await train_meant(desk, action.train, action.which)
    if not action.train and len(holding := await trains_holding(desk, action.which)) > 1:
        shift = await Shift.open(desk)
        if shift.post not in shift.crew(train.name):
            raise Refused("Från vilket tåg?", [replace(action, train=each.name).button() for each in holding])
    engines, gone = vehicles_meant(train, action.which)
    traction = tuple(each for each in train.traction if each.label not in engines)
    left = tuple(vehicle for index, vehicle in enumerate(train.vehicles) if index not in gone)
    if train.is_shared:
        return await changed(
            desk, with_engines(train.but(vehicles=left, traction=traction), book), offers=action.offers
        )
    return await _keep(train.but(vehicles=left), book, desk, [f"Avkopplat: {_named(train, gone)}."], listed=True)


async def _switch_brake(action: SwitchBrake, desk: Desk) -> Reply:
    train, book = await train_meant(desk, action.train, action.which)
    (engines, chosen), cut_out = vehicles_meant(train, action.which), action.cut_out
    vehicles = tuple(replace(v, cut_out=cut_out) if index in chosen else v for index, v in enumerate(train.vehicles))
    if not train.is_shared:
        lead = f"Bromsen är {'avstängd' if cut_out else 'inkopplad'} på {_named(train, chosen)}."
        return await _keep(train.but(vehicles=vehicles), book, desk, [lead])
    shift, told = await Shift.open(desk), list[str]()
    # Any member may report a brake out, and it is so in every train that has the vehicle.
    if not cut_out:
        require_authority(shift, train.name)
    names = {*engines, *(vehicles[index].label for index in chosen if vehicles[index].is_listed)}

    def switched(its: tuple[Vehicle, ...]) -> tuple[Vehicle, ...]:
        return tuple(replace(each, cut_out=cut_out) if each.is_listed and each.label in names else each for each in its)

    for name in names:
        await make_ups.set_brake(desk.db, shift.railway, name, is_out=cut_out)
    for each in (await made_up(shift) | {train.name: train.but(vehicles=vehicles)}).values():
        told += await share(shift, each.but(vehicles=switched(each.vehicles), traction=switched(each.traction)))
    return await shown(shift, (await made_up(shift))[train.name], told)


async def _tell_of_brake(action: TellOfBrake, desk: Desk) -> Reply:
    """Cut the brake out where the sentence is plain. Never cut one in: that takes its own command."""
    sentence = action.sentence
    listed = [row.name for row in vehicles_in(await book_at_work(desk), sentence)]
    if listed and not await trains_holding(desk, sentence):
        text = f"{wording.all_of(listed)} går inte i något tåg, så inget har ändrats. Gör en felanmälan."
        raise Refused(text, [f"felanmälan: {sentence}"])
    which = ", ".join(listed) or wagons_named(sentence)
    train, _ = await train_meant(desk, about=sentence)
    unchanged = "Tåget är oförändrat, och bromsarna räknas som förut."
    if not train.vehicles and not train.traction:
        way_on = "Jag har bara tågets summor. Ange den broms som är kvar, som ”tågkontroll bromskraft 50”."
        raise Refused(f"{unchanged} {way_on}")
    if not which:
        raise Refused(f"{unchanged} Vilket fordon gäller det? Skriv som ”stäng av broms 2”.", ["vagnlista"])
    try:
        engines, chosen = vehicles_meant(train, which)
    except Refused as refusal:
        raise Refused(f"{unchanged} {refusal.reply.text}", ["vagnlista"]) from None
    if says_brake_is_out(sentence) and not is_hedged(sentence):
        return await _switch_brake(SwitchBrake(which, cut_out=True), desk)
    meant = [*(each for each in train.traction if each.label in engines), *(train.vehicles[at] for at in chosen)]
    are_out = all(each.cut_out for each in meant)
    state = f"Bromsen på fordon {which} räknas som {'avstängd' if are_out else 'verksam'}."
    raise Refused(f"Tåget är oförändrat. {state}", [SwitchBrake(which, cut_out=not are_out).button()])


async def _by_caption(caption: str, desk: Desk) -> str:
    """Apply the text beside a wagon file to the train, and return what it did."""
    unread = f"Texten {wording.quoted(caption)} har inte ändrat tåget"
    if not tells_of_wagon_brake(caption):
        return f"{unread}: jag räknar bara med filen."
    try:
        await _tell_of_brake(TellOfBrake(caption), desk)
    except Refused:
        return f"{unread}: bromsarna räknas som i filen. Skriv ”stäng av broms” och fordonets plats i tåget."
    return f"Enligt texten är bromsen avstängd på fordon {wagons_named(caption)}. Inget annat i den är inräknat."


async def _turn(_: TurnTrain, desk: Desk) -> Reply:
    train, book = await train_meant(desk)
    train = train.but(places=train.places[::-1], vehicles=train.vehicles[::-1])
    count = len(train.vehicles)
    renumbered = [f"Vagnarna står nu i omvänd ordning och har nya nummer: fordon {count} är nu 1."] if count > 1 else []
    try:
        reply = await reported(await assessed(train, book, desk), desk, renumbered)
    except Missing:
        reply = summary(train, book, renumbered, listed=True)
    return reply.adding(warnings=await remember(desk, train))


ENTRIES = (
    Verb(
        name="vagnlista",
        summary="visa tåget, eller ersätt dess vagnar: en per rad, eller en CSV- eller xlsx-fil",
        examples=(f"vagnlista 8 st {EXAMPLE}; personvagn 2 axlar 16 ton G-broms", "vagnlista"),
        does={ShowWagons: _show, ReplaceWagons: _replace},
    ),
    Verb(
        name="lägg till",
        summary="koppla fordon sist i tåget",
        examples=(f"lägg till {EXAMPLE}",),
        does={AddWagons: _add},
    ),
    Verb(
        name="stäng av",
        summary="stäng av bromsen på ett fordon; ”koppla in broms” gör tvärtom",
        examples=("stäng av broms 2",),
        does={SwitchBrake: _switch_brake, TellOfBrake: _tell_of_brake},
    ),
    Verb(
        name="koppla av",
        summary="ta bort fordon ur tåget",
        examples=("koppla av vagn 3",),
        does={DropWagons: _drop},
    ),
    Verb(
        name="vänd",
        summary="vänd tåget och kontrollera det åt andra hållet",
        examples=("vänd tåget",),
        does={TurnTrain: _turn},
    ),
)
