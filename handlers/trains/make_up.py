"""Making up a train from the railway's own vehicles, and the usual sets."""

from typing import Final

from handlers.catalogue.desk import Desk
from handlers.catalogue.entries import Verb
from handlers.language.actions.make_ups import ForgetSet, ListVehicles, MakeUp, SaveSet, ShowSets, SignBrakeTest
from handlers.language.actions.orders import ShowOrders
from handlers.language.actions.wagons import AddWagons, DropWagons, ShowWagons
from handlers.replies import wording
from handlers.replies.interrupts import Interrupt, Refused
from handlers.replies.reply import Reply, Status
from handlers.shift.brake_tests import paper_of
from handlers.shift.shift import Shift
from handlers.trains.caveats import caveat_lines
from handlers.trains.figures import figures_of
from handlers.trains.fleet import BETWEEN, objections, with_vehicles
from handlers.trains.keeping import consists_of, made_up, remember, require_authority, shared_at_hand
from handlers.trains.train import Train
from knowledge.books.book import Book
from knowledge.books.lookups.fleet import out_of_service, vehicles_called
from knowledge.books.models.fleet import FleetVehicle
from knowledge.books.search import heading_key
from knowledge.operations import make_ups
from knowledge.operations.order_content import as_lines

_MOST_BUTTONS: Final = 24
_LONGEST_NAME: Final = 40


def _to_couple(shift: Shift, train: Train) -> list[str]:
    rows = (row for row in shift.book.rows(FleetVehicle) if row.weight_t and not out_of_service(row))
    names = [row.name for row in rows if row.name not in train.listed][:_MOST_BUTTONS]
    return [AddWagons(name, train=train.name, offers=True).button() for name in names]


def not_made_up(book: Book, name: str, lead: str = "") -> Interrupt:
    """Return the answer for a train with no make-up, with the way to one that the book allows."""
    text = f"{lead}Tåg {name} har ingen sammansättning än."
    if book.rows(FleetVehicle):
        return Interrupt(Status.UNKNOWN, f"{text} Skriv ”tåg {name} består av” och fordonen.", [MakeUp(name).button()])
    return Interrupt(Status.UNKNOWN, f"{text} Dess personal skriver en vagnlista.", ["hjälp vagnlista"])


async def shown(shift: Shift, train: Train, told: list[str], *, offers: bool = False) -> Reply:
    """Return a make-up with its figures and warnings. With `offers`, the buttons couple more vehicles."""
    name, paper = train.name, paper_of(shift, train.name)
    if not train.vehicles and not train.traction:
        return Reply.of(
            f"Tåg {name} har inga fordon.", warnings=told, choices=not_made_up(shift.book, name).reply.choices
        )
    figures = await figures_of(shift, train)
    test = f"signerat av {paper.issuer.name} {wording.time_of_day(paper.issued_at)}" if paper else "inte signerat"
    against = [*figures.stops, *await objections(shift, train), *caveat_lines(figures.counted), *figures.doubts]
    choices = [(ShowOrders(paper.number) if paper else SignBrakeTest(name)).button(), f"tågkontroll tåg {name}"]
    if offers:
        last = [DropWagons(each, train=name, offers=True).button() for each in train.listed[-1:]]
        choices = [*_to_couple(shift, train), *last, ShowWagons(train=name).button()]
    return Reply.of(
        f"Tåg {name}: {consists_of(train)}",
        as_lines([*figures.rows, ("Bromsprov", test)]),
        warnings=[*told, *against],
        details=figures.working,
        data=figures.data | {"brake_test": paper.number if paper else None},
        choices=choices,
    )


async def changed(desk: Desk, train: Train, *, offers: bool = False) -> Reply:
    """Keep a make-up, and show it as it now is."""
    told = await remember(desk, train)
    return await shown(await Shift.open(desk), train, told, offers=offers)


def begun(shift: Shift, name: str) -> Train:
    return Train(book_id=shift.book.id, is_shared=True).called(name)


async def _make_up(action: MakeUp, desk: Desk) -> Reply:
    shift = await Shift.open(desk)
    require_authority(shift, name := action.train)
    train = await with_vehicles(shift, begun(shift, name), action.vehicles)
    if train.listed:
        reply = await changed(desk, train)
        is_known = shift.plan.run(name) or shift.crew(name) or any(claim.train == name for claim in shift.line.claims)
        return reply.adding(warnings=[None if is_known else f"Tåg {name} står inte i dagens tidtabell."])
    sets = [MakeUp(name, each).button() for each in await make_ups.usual_sets(desk.db, shift.railway)]
    now = (await made_up(shift)).get(name, train)
    return Reply.of(
        f"Vilka fordon går i tåg {name}? Välj dem i ordning, från loket och bakåt.",
        [f"Nu: {consists_of(now)}." if now.listed else None],
        status=Status.ASK,
        choices=[*sets, *_to_couple(shift, now)],
    )


async def _set_named(shift: Shift, name: str) -> str | None:
    sets = await make_ups.usual_sets(shift.desk.db, shift.railway)
    return next((each for each in sets if heading_key(each) == heading_key(name)), None)


async def _save(action: SaveSet, desk: Desk) -> Reply:
    shift, name = await Shift.open(desk), action.name.strip("”\"'")
    if (train := await shared_at_hand(desk, action.train)) is None or not train.listed:
        raise Refused("Sätt först ihop tåget av banans fordon, med ”tåg 1 består av …”.", ["fordon"])
    require_authority(shift, train.name)
    is_plain = len(name) <= _LONGEST_NAME and len(name.split()) <= 4 and all(c.isalnum() or c in " -" for c in name)
    if not is_plain or BETWEEN.search(name) or vehicles_called(shift.book, name):
        raise Refused("Välj ett annat namn: några ord utan ”och” och skiljetecken, och inte ett fordons.")
    old = await _set_named(shift, name)
    await make_ups.save_set(desk.db, shift.railway, old or name, train.listed)
    return Reply.of(
        f"Tågsättet {old or name} är {'ändrat' if old else 'sparat'}: {', '.join(train.listed)}.",
        [f"Använd det med ”tåg {train.name} består av {old or name}”."],
        data={"set": old or name, "vehicles": train.listed},
    )


async def _sets(_: ShowSets, desk: Desk) -> Reply:
    shift = await Shift.open(desk)
    sets, trains = await make_ups.usual_sets(desk.db, shift.railway), await made_up(shift)
    own = shift.train
    return Reply.of(
        "Sparade tågsätt" if sets else "Inga tågsätt är sparade. Spara ett med ”spara tåg 1 som” och ett namn.",
        [
            *(f"• {name}: {', '.join(vehicles)}" for name, vehicles in sets.items()),
            "I dag:" if trains else None,
            *(f"• Tåg {name}: {consists_of(train)}" for name, train in trains.items()),
        ],
        data={"sets": sets},
        choices=[MakeUp(own, name).button() for name in sets if own],
    )


async def _forget(action: ForgetSet, desk: Desk) -> Reply:
    shift = await Shift.open(desk)
    if (name := await _set_named(shift, action.name)) is None:
        raise Refused(f"Inget tågsätt heter {wording.quoted(action.name)}.", [ShowSets().button()])
    vehicles = (await make_ups.usual_sets(desk.db, shift.railway))[name]
    await make_ups.remove_set(desk.db, shift.railway, name)
    return Reply.of(f"Tågsättet {name} är borttaget. Det var {', '.join(vehicles)}.")


ENTRIES = (
    Verb(
        name="består av",
        summary="sätt ihop ett tåg av banans egna fordon; utan fordon får du dem som knappar",
        examples=("tåg {train} består av Co 12, BCo 7, F 3", "sätt ihop tåg {train}"),
        tables=(FleetVehicle,),
        does={MakeUp: _make_up, ListVehicles: _make_up},
    ),
    Verb(
        name="tågsätt",
        summary="sparade tågsätt, och dagens tåg med sina fordon",
        examples=("tågsätt", "spara tåg {train} som sommartåget", "ta bort tågsätt sommartåget"),
        tables=(FleetVehicle,),
        does={ShowSets: _sets, SaveSet: _save, ForgetSet: _forget},
    ),
)
