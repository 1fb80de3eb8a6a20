"""The player: it runs the trains by their timetable, through the same actions as anyone else."""

from dataclasses import replace
from random import Random
from typing import Final

from handlers.catalogue import catalogue
from handlers.catalogue.desk import Desk
from handlers.language.action import Action
from handlers.language.actions.emergencies import AnswerAlarm, AnswerStop, EndAlarm, LiftStop
from handlers.language.actions.line import ClearHinder, ReportHinder
from handlers.language.actions.orders import Acknowledge, Consent
from handlers.language.actions.reports import AskClear, Clear, PutAway, ReportIn, ReportOut
from handlers.language.actions.trips import ReportMoving
from handlers.practice.playing.casting import seat
from handlers.practice.playing.game import Cue, Doing, Game, Wait, bot_desk
from handlers.replies.interrupts import Interrupt
from handlers.replies.reply import Notice
from handlers.shift import line_state, ways
from handlers.shift.delivering import open_orders
from handlers.shift.emergencies import in_command, unanswered_calls
from handlers.shift.meets import holding_orders, missed_meets
from handlers.shift.placing import with_present_names
from handlers.shift.shift import CREW, Shift
from handlers.traffic.crews import give_due
from handlers.traffic.stop_calls import BY_STOP_CALL
from knowledge.books.lookups.timetable import DAY_MINUTES, clock
from knowledge.core.roles import Role
from knowledge.core.traffic import Claim, State
from knowledge.operations import orders, railways
from knowledge.operations.railways import MeetClock, Post

# Minutes: over a section with no timetable, before its time that a train is offered to the pupil, until a refused
# request is made again, and the longest wait for a late meet.
_UNTIMED, _AHEAD, _AGAIN, _PATIENCE = 10, 3, 5, 10
# Minutes until the player ends an alarm or a stop call that a crew has made.
_EMERGENCY: Final = 10
_DELAY_CHANCE, _HINDER_CHANCE = 0.15, 0.06
_DELAYS: Final = ("dåligt ångtryck", "halt före", "lång lastning", "djur vid banan")
_HINDERS: Final = ("träd över spåret", "rälsbrott", "sten på spåret")


class Player:
    def __init__(self, desk: Desk, game: Game, shift: Shift) -> None:
        """`desk` is the pupil's, and collects what the pupil is told."""
        self._desk = desk
        self._game = game
        self._shift = shift

    async def play_until(self, minute: int, *, stops_for_pupil: bool = False) -> None:
        """From one due step to the next. The clock stands at each while its steps are taken."""
        game, running = self._game, self._shift.clock
        assert running is not None
        while True:
            await self._set_clock(MeetClock(60 * game.minute, self._desk.now, running.factor, running=False))
            while await self._round():
                pass
            times = (*(cue.at for cue in game.cues.values()), *game.hinders.values(), game.all_clear_at or 0)
            due = [at for at in times if at > game.minute]
            if stops_for_pupil and (self._has_news or not due or game.minute >= minute):
                await self._set_clock(replace(running, seconds=60 * game.minute, set_at=self._desk.now))
                return
            if game.minute >= minute:
                break
            game.minute = min([*due, minute])
        await self._set_clock(running)

    @property
    def _has_news(self) -> bool:
        return any(notice.user_id == self._desk.speaker.user_id for notice in self._desk.notices)

    async def _set_clock(self, to: MeetClock) -> None:
        await railways.save_clock(self._desk.db, self._shift.railway, to)
        self._shift.clock = to

    def _is_pupil(self, post: Post | None) -> bool:
        return post is not None and post.holder.user_id == self._desk.speaker.user_id

    async def _act(self, post: Post | None, action: Action) -> bool:
        """With no post, as someone who walks the line. A refusal means waiting."""
        desk = bot_desk(self._desk, "banvakt")
        if post:
            desk = replace(desk, speaker=replace(desk.speaker, user_id=post.holder.user_id or ""))
        try:
            async with desk.attempt():
                await catalogue().does[type(action)](action, desk)
        except Interrupt:
            return False
        self._shift = await Shift.open(self._shift.desk, self._shift.book)
        return True

    def _chance(self, *about: object) -> Random | None:
        """The same for a train and a section, whatever else has happened."""
        return None if self._game.seed is None else Random(str((self._game.seed, *about)))

    async def _round(self) -> bool:
        """Whether anything was done. Arrivals come first, since they free what departures need."""
        done = await self._paperwork()
        trains = dict.fromkeys([*(claim.train for claim in self._shift.line.claims if claim.train), *self._game.trains])
        for train in sorted(trains, key=lambda train: not self._shift.line.find(train, [State.RUNNING])):
            done |= await self._step(train)
        return done

    async def _paperwork(self) -> bool:
        done, shift = False, self._shift
        for ends, at in list(self._game.hinders.items()):
            if at <= self._game.minute:
                del self._game.hinders[ends]
                cleared = await with_present_names(ClearHinder(tuple(ends.split("\n"))), self._desk)
                done |= await self._act(None, cleared)
        bots = [post for post in shift.posts if not self._is_pupil(post)]
        done |= await self._answer_emergencies(bots)
        for post in bots if shift.orders else ():
            for order in await open_orders(shift, post.holder):
                done |= await self._act(post, Acknowledge(order.number))
        for request in await orders.requests(shift.desk.db, shift.railway) if shift.leader in bots else ():
            done |= await self._act(shift.leader, Consent(request.id))
        return done

    async def _answer_emergencies(self, bots: list[Post]) -> bool:
        """Crews stand and dispatchers answer. They end only what the pupil cannot, once it is false or has lasted."""
        done, shift, game = False, self._shift, self._game
        for post in (post for post in bots if post.role in CREW and unanswered_calls(shift, post.key)):
            done |= await self._act(post, AnswerStop())
        chief = next((post for post in bots if post.role not in CREW), None)
        for alarm in shift.alarms if chief else ():
            if not alarm.answered_by and not alarm.is_withdrawn:
                done |= await self._act(chief, AnswerAlarm(alarm.number))
        if not (shift.alarms or shift.stop_calls) or any(map(self._is_pupil, in_command(shift))):
            game.all_clear_at = None
            return done
        game.all_clear_at = game.all_clear_at or game.minute + _EMERGENCY
        is_over = game.minute >= game.all_clear_at
        for alarm in (alarm for alarm in shift.alarms if is_over or alarm.is_withdrawn):
            done |= await self._act(chief, EndAlarm(alarm.number))
        for call in shift.stop_calls if is_over else ():
            done |= await self._act(chief, LiftStop(call.train))
        return done

    async def _go_on(self, claim: Claim) -> bool:
        """Give a train that an emergency has stopped its new klart, unless that is the pupil's to do."""
        receiver = self._shift.staffing.receiver(claim)
        return not self._is_pupil(receiver) and await self._act(receiver, Clear(claim.train, claim.end, claim.start))

    async def _reporter(self, claim: Claim, place: str) -> Post | None:
        """The dispatcher on the spot, or else the crew."""
        crew = await self._crew(claim.train)
        return crew if self._shift.staffing.crew_reports(place) else self._shift.staffing.keepers[place]

    async def _crew(self, train: str) -> Post:
        shift = self._shift
        if crew := shift.crew(train):
            return max(crew, key=self._is_pupil)
        post = await seat(self._desk, shift.railway, Role.DRIVER, train)
        shift.posts = [*shift.posts, post]
        for order in await give_due(shift, post):
            told = len(self._desk.notices)
            await self._act(post, Acknowledge(order.number))
            # An order from before the practice is no news.
            if order.issuer.user_id != self._desk.speaker.user_id:
                del self._desk.notices[told:]
        return post

    def _is_cued(self, claim: Claim, doing: Doing) -> bool:
        cue = self._game.cues.get(claim.train)
        return cue is not None and (cue.doing, cue.way) == (doing, [claim.start, claim.goals[-1]])

    def _cue(self, claim: Claim, doing: Doing, at: int) -> Cue:
        """`at` counts only when the train has gone on to something new."""
        game, train, old = self._game, claim.train, self._game.cues.get(claim.train)
        if self._is_cued(claim, doing):
            return game.cues[train]
        if old and old.asked_at is not None:
            game.idle_minutes += game.minute - old.asked_at
        if old and old.doing is Doing.RUNNING and doing in (Doing.STANDING, Doing.ENDED) and old.at > game.minute:
            early = f"{old.at - game.minute} min innan det kom"
            game.slips.append(f"Tåg {train} anmäldes in kl. {clock(game.minute)}, {early}.")
        game.cues[train] = Cue(doing=doing, way=[claim.start, claim.goals[-1]], at=max(at, game.minute))
        return game.cues[train]

    def _ask_pupil(self, cue: Cue, text: str) -> bool:
        if cue.asked_at is None:
            cue.asked_at = self._game.minute
            self._desk.notices.append(Notice(self._desk.speaker.user_id, "", f"Kl. {clock(self._game.minute)}: {text}"))
        return False

    async def _step(self, train: str) -> bool:
        line = self._shift.line
        asked, chain = line.find(train, [State.ASKED]), line.chain(train)
        if asked and not chain:
            cue = self._cue(asked, Doing.ASKED, self._game.minute)
            is_pupils = self._is_pupil(self._shift.staffing.receiver(asked)) and not line.obstacles(asked)
            cue.asked_at = (cue.asked_at or self._game.minute) if is_pupils else None
        if asked and await self._answer(asked):
            return True
        if chain and chain[0].void:
            return await self._go_on(chain[0])
        # A train that stood only for a stop call has nothing wrong with it.
        if chain and chain[0].stopped and chain[0].text == BY_STOP_CALL:
            crew = await self._crew(train)
            return not self._is_pupil(crew) and await self._act(crew, ReportMoving(train))
        if chain:
            return await (self._arrive if chain[0].state is State.RUNNING else self._depart)(chain[0])
        return False if asked or line.find(train, [State.WAITING]) else await self._send(train)

    def _planned(self, claim: Claim) -> tuple[int, int] | None:
        """When it is to leave the claim's start and reach its end."""
        run = self._shift.plan.run(claim.train)
        if run is None or claim.position is None:
            return None
        return run.times(claim.position)[1], run.times(claim.position + len(claim.places) - 1)[0]

    async def _may_go(self, claim: Claim) -> bool:
        """Notes what it waits for, which is how a conflict in the timetable shows."""
        shift, planned = self._shift, self._planned(claim)
        in_the_way = [other.train or "hinder" for other in shift.line.obstacles(claim)]
        if planned and self._game.minute < planned[0] + _PATIENCE:
            in_the_way += [other for other, _ in await missed_meets(shift, claim) if other in self._game.trains]
        if in_the_way and planned and self._game.minute > planned[0]:
            wait = Wait(train=claim.train, other=in_the_way[0], stretch=line_state.stretch(claim))
            self._game.waits += [] if wait in self._game.waits else [wait]
        if in_the_way and planned and self._is_cued(claim, Doing.ASKED):
            # It is looked at again when it has become late, and when its patience ends.
            later = [at for at in (planned[0] + 1, planned[0] + _PATIENCE) if at > self._game.minute]
            self._game.cues[claim.train].at = min(later, default=self._game.minute)
        return not in_the_way and not await holding_orders(shift, claim.train, claim.places)

    async def _answer(self, asked: Claim) -> bool:
        receiver = self._shift.staffing.receiver(asked)
        if receiver is None or self._is_pupil(receiver) or not await self._may_go(ways.timed(self._shift, asked)):
            return False
        return await self._act(receiver, Clear(asked.train, asked.end, asked.start))

    async def _finish(self, train: str, standing: Claim | None) -> bool:
        game, shift = self._game, self._shift
        self._cue(Claim(State.STANDING, ("",), train), Doing.ENDED, game.minute)
        if train in game.trains:
            game.trains.remove(train)
            game.finished.append(train)
        if standing:
            keeper = shift.staffing.keepers.get(standing.end) or await self._crew(train)
            # At the pupil's station it stays until they put it away or give it a new number.
            if self._is_pupil(keeper) or not await self._act(keeper, PutAway(train)):
                return False
        for post in self._shift.crew(train):
            if not self._is_pupil(post):
                await self._shift.release(post)
        return standing is not None

    def _next_section(self, train: str, standing: Claim | None) -> Claim | None:
        """None when its run is over, or it has been put away."""
        shift, run, cue = self._shift, self._shift.plan.run(train), self._game.cues.get(train)
        if standing:
            places = ways.planned_section(shift, train, standing.end)
            return ways.timed(shift, Claim(State.ASKED, places, train)) if places else None
        is_new = run and (cue is None or cue.doing in (Doing.DUE, Doing.ASKED, Doing.CLEARED))
        return Claim(State.ASKED, run.section(0, shift.bounds), train, position=0) if run and is_new else None

    async def _send(self, train: str) -> bool:
        shift, before = self._shift, self._game.cues.get(train)
        standing = shift.line.find(train, [State.STANDING])
        if (claim := self._next_section(train, standing)) is None:
            return await self._finish(train, standing)
        leaves, _ = self._planned(claim) or (self._game.minute, 0)
        parties = (shift.staffing.sender(claim), shift.staffing.receiver(claim), *shift.crew(train))
        due = leaves - (_AHEAD if any(map(self._is_pupil, parties)) else 0)
        if before and before.doing in (Doing.ASKED, Doing.CLEARED):
            due = max(due, self._game.minute + _AGAIN)
        cue = self._cue(claim, Doing.STANDING if standing else Doing.DUE, due)
        if cue.at > self._game.minute:
            return False
        asker = await self._reporter(claim, claim.start)
        if self._is_pupil(asker):
            return self._ask_pupil(cue, f"tåg {train} ska gå från {claim.start} mot {claim.end} kl. {clock(leaves)}.")
        return await self._act(asker, AskClear(train, claim.end, claim.start))

    async def _depart(self, claim: Claim) -> bool:
        leaves, _ = self._planned(claim) or (self._game.minute, 0)
        cue = self._cue(claim, Doing.CLEARED, leaves)
        if cue.at > self._game.minute:
            return False
        reporter = await self._reporter(claim, claim.start)
        if self._is_pupil(reporter):
            return self._ask_pupil(cue, f"tåg {claim.train} är klart för avgång från {claim.start}.")
        return await self._act(reporter, ReportOut(claim.train, claim.end, claim.start))

    def _running_time(self, claim: Claim) -> int:
        leaves, arrives = self._planned(claim) or (0, _UNTIMED)
        chance = self._chance(claim.train, claim.places)
        if chance is None or chance.random() >= _DELAY_CHANCE:
            return arrives - leaves
        lost = chance.randint(3, 12)
        self._game.mishaps.append(
            f"Tåg {claim.train} tappade {lost} min {line_state.stretch(claim)}: {chance.choice(_DELAYS)}."
        )
        return arrives - leaves + lost

    async def _arrive(self, claim: Claim) -> bool:
        game = self._game
        is_helped = any(c.helps == claim.train and c.state is State.RUNNING for c in self._shift.line.claims)
        is_under_way = self._is_cued(claim, Doing.RUNNING)
        if claim.stopped and not is_helped and not self._is_cued(claim, Doing.HAULED):
            self._cue(claim, Doing.STOPPED, game.minute)
            return False
        due = game.minute + (_UNTIMED if claim.stopped or is_under_way else self._running_time(claim))
        cue = self._cue(claim, Doing.HAULED if claim.stopped else Doing.RUNNING, due)
        if cue.at > game.minute:
            return False
        place = claim.goals[-1]
        reporter = await self._reporter(claim, place)
        if self._is_pupil(reporter):
            return self._ask_pupil(cue, f"hela tåg {claim.train} har kommit in i {place}.")
        if not await self._act(reporter, ReportIn(claim.train, place)):
            return False
        await self._maybe_hinder(claim)
        return True

    async def _maybe_hinder(self, behind: Claim) -> None:
        """Found behind a train, on a section that nothing else has been given."""
        chance, ends = self._chance("hinder", behind.train, behind.places), (behind.start, behind.end)
        if chance is None or chance.random() >= _HINDER_CHANCE or self._game.hinders:
            return
        reason, minute = chance.choice(_HINDERS), self._game.minute
        if not self._shift.line.obstacles(replace(behind, trip=True)) and await self._act(
            None, ReportHinder(ends, reason)
        ):
            self._game.hinders["\n".join(ends)] = minute + chance.randint(8, 15)
            self._game.mishaps.append(f"Hinder {line_state.stretch(behind)} kl. {clock(minute)}: {reason}.")


def minute_now(game: Game, shift: Shift) -> int:
    """A clock that is set back holds the trains until it has caught up."""
    ahead = (shift.minute - game.minute) % DAY_MINUTES
    return game.minute + (ahead if ahead < DAY_MINUTES * 3 // 4 else 0)
