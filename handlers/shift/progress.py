"""How far one train has come, by the line and the register, and what its timetable has ahead."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from handlers.replies import wording
from handlers.shift import line_state, ways
from handlers.shift.journal import Current
from handlers.shift.plan import Run
from handlers.shift.punctuality import expected, late_by, lateness
from handlers.shift.shift import Shift
from knowledge.books.lookups.timetable import Stop
from knowledge.core.traffic import Claim, State


@dataclass(frozen=True)
class TrainProgress:
    shift: Shift
    train: str
    # Today's ut and in.
    moves: list[Current]
    run: Run | None
    # The position in the run of its last report, and whether it has left that place.
    position: int = 0
    has_left: bool = False
    # In minutes, at that report.
    late: int | None = None
    # Those of its moves that follow its run, each with the position where it was made.
    reports: Sequence[tuple[Current, int]] = ()

    @classmethod
    async def of(cls, shift: Shift, train: str) -> "TrainProgress":
        run, moves = shift.plan.run(train), await shift.moves(train)
        if run is None or not moves or not (reports := await shift.followed(run)):
            return cls(shift, train, moves, run)
        entry, position = reports[-1]
        late = late_by(run, entry, position) if bool(entry.meet_time) == bool(shift.clock) else None
        return cls(shift, train, moves, run, position, entry.kind == "out", late, reports)

    @property
    def first_ahead(self) -> int:
        """The position of the first place that it has not left."""
        return self.position + self.has_left

    @property
    def has_ended(self) -> bool:
        """Whether it has been reported at the end of its run."""
        return bool(self.run and self.reports and self.position == len(self.run.way) - 1)

    @property
    def is_followed(self) -> bool:
        """Whether anything is known of it today, beyond its timetable."""
        return bool(self.reports or self.claims or self.train in self.shift.delays)

    @property
    def is_cut(self) -> bool:
        """Whether it is cancelled, wholly or in part."""
        return bool(self.shift.plan.cancelled_part(self.train))

    def track_at(self, position: int) -> str:
        """Return the track that was reported for a call, or else the timetable's."""
        stop = self.run.calls.get(position) if self.run else None
        own = (c for c in self.claims if c.position is not None and c.position + len(c.places) - 1 == position)
        planned = stop.call.track if stop else ""
        return next((claim.track for claim in own if claim.track not in ("", planned.upper())), planned)

    @property
    def last_delay(self) -> str:
        """The announced delay, or the last report's if there is none or that has since shown a longer one."""
        announced = self.shift.delays.get(self.train)
        if self.run and self.late is not None and self.position in self.run.calls:
            is_newer = announced and self.reports[-1][0].number > announced.entry
            if not announced or (is_newer and self.late > (announced.minutes or 0)):
                return f"{lateness(self.late)} i {self.run.way[self.position]}"
        return expected(announced.minutes) if announced else ""

    @cached_property
    def claims(self) -> list[Claim]:
        return [claim for claim in self.shift.line.claims if claim.train == self.train]

    @property
    def own_station(self) -> str:
        """Return the speaker's, if they have just one."""
        return self.shift.stations[0] if len(self.shift.stations) == 1 else ""

    @property
    def running(self) -> Claim | None:
        return self.shift.line.find(self.train, [State.RUNNING])

    @property
    def station(self) -> str:
        """Return where it stands, or nothing if it is out or that is not known."""
        if self.running:
            return ""
        if standing := self.shift.line.find(self.train, [State.STANDING]):
            return standing.end
        return next((claim.start for claim in self.shift.line.chain(self.train) or self.claims), "")

    @property
    def arrivals(self) -> list[Stop]:
        """Return the calls that it has yet to come to."""
        return [stop for at, stop in self.run.calls.items() if at > self.position] if self.run else []

    @property
    def departures(self) -> list[Stop]:
        """Return the calls that it has yet to leave."""
        calls = self.run.calls.items() if self.run else ()
        return [stop for at, stop in calls if at >= self.first_ahead and stop.destination]

    @property
    def ahead(self) -> set[str]:
        """Return the places that it is bound for."""
        claimed = (place for claim in self.claims if claim.state is not State.STANDING for place in claim.places[1:])
        return {*claimed, *(self.run.way[self.position + 1 :] if self.run else ())}

    @property
    def section(self) -> tuple[str, ...]:
        """Return the one that it is on or about to enter, if only one can be meant."""
        claims = self.shift.line.chain(self.train) or [c for c in self.claims if c.state is not State.STANDING]
        if claims:
            return claims[0].places
        if standing := self.shift.line.find(self.train, [State.STANDING]):
            onward = ways.onward(self.shift, standing)
            return onward[0] if len(onward) == 1 else ()
        return self.run.section(self.position, self.shift.bounds) if self.run else ()

    @property
    def state(self) -> list[str]:
        """Return where it is, in sentences."""
        lines = [wording.sentence(line_state.phrase(claim)) for claim in self.claims]
        orders = self.shift.plan.cancellations(self.train, self.run.way) if self.run else []
        cancelled = [f"{o.label}: det är inställt {o.content.places[0]}—{o.content.places[-1]}." for o in orders]
        announced = [f"Det {expected(late.minutes)}."] if (late := self.shift.delays.get(self.train)) else []
        return [*(lines or [f"Tåg {self.train} är inte på linjen."]), *cancelled, *announced]

    @property
    def last_report(self) -> list[str]:
        lines = []
        for last in self.moves[-1:]:
            retimed = wording.bracketed("rättat" if last.retimed_by else "")
            lines.append(f"Senaste anmälan, kl. {last.time}{retimed}: {last.untimed_text}")
            lines += [correction.text for correction in last.corrections if not correction.stated][-3:]
        return lines
