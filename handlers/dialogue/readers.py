"""Read: each reader yields what it takes a message for. None knows of the others, or touches what users store."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Final

from handlers.catalogue import catalogue, entry_named, in_book
from handlers.catalogue.entries import Subject
from handlers.dialogue.asking import MOST_WORDS, asks_about_action, asks_about_form, is_for_the_books
from handlers.dialogue.entrance import long_list
from handlers.dialogue.order_sentences import effect_described, is_meant_now, is_plainly_order
from handlers.dialogue.packing import unpack
from handlers.dialogue.requests import (
    Acting,
    Candidate,
    Commanding,
    Faulty,
    Fit,
    Greeting,
    LookingUp,
    Naming,
    NoReport,
    OpeningForm,
    Request,
    TableQuestion,
    is_emergency,
)
from handlers.dialogue.thread import Thread
from handlers.dialogue.train_questions import is_plainly_asked, train_question
from handlers.dialogue.understanding import NotUnderstood, Understood, understand
from handlers.forms.engine import Step
from handlers.forms.opening import form_for, form_named, line_after
from handlers.language.action import Action, View, actions_of
from handlers.language.actions.day import Correct, ShowLate
from handlers.language.actions.emergencies import AnswerStop, CallStop, RaiseAlarm, calls_alarm, plain_stop_call
from handlers.language.actions.line import ClearHinder, ReportHinder
from handlers.language.actions.orders import Acknowledge, Decline, ShowOrders, ShowRequest
from handlers.language.actions.posts import TakePost
from handlers.language.actions.reports import AskClear, Clear, Refuse, ReportIn, ReportOut
from handlers.language.actions.train_questions import AskSpeed
from handlers.language.actions.trips import ReportStopped
from handlers.language.actions.wagons import ReplaceWagons, TellOfBrake
from handlers.language.answers import Short, short_answer
from handlers.language.brake_faults import is_about_own_wagon, tells_of_brake
from handlers.language.chatter import without_asides
from handlers.language.clauses import Clause, names_subject
from handlers.language.dictation import Dictation, in_figures
from handlers.language.examples.learning import example_words
from handlers.language.items import Kind
from handlers.language.lexicon import lexicon, near
from handlers.language.library import Library, named_book
from handlers.language.own_words.at_hand import AtHand
from handlers.language.own_words.reading import CERTAIN, LIKELY, Heard, guess, hear
from handlers.language.places import UnknownPlace
from handlers.language.question import Question
from handlers.language.reading import read
from handlers.language.tokens import bare, keys, pattern, tokenize, without_closing
from handlers.language.trains import known_train
from handlers.language.unreal import is_only_a_time, is_planned, is_unreal
from handlers.language.verbatim import Verbatim, read_verbatim
from handlers.language.words import Scene
from handlers.questions.terms import term_named
from handlers.replies import wording
from handlers.replies.button import Button
from handlers.replies.interrupts import Choose, Confirm, Interrupt
from knowledge.books.book import Book
from knowledge.books.finding.words import is_small
from knowledge.books.lookups.fleet import vehicles_in
from knowledge.books.lookups.train_names import trains_called
from knowledge.books.search import fold
from knowledge.books.store import Shelf

# With more left over, the fixed words may be there by chance.
_STRAY_WORDS: Final = 2
_ASSENT: Final = pattern("ok|okej|okay|bra|uppfattat|uppfattad|förstått|mottaget")
# In digits. Any two shorter numbers are a slip apart.
_LONG: Final = 3
_COMMANDS_HINDER: Final = pattern(r"\bhinder")
_BEGS: Final = pattern(r"\bbegär")
_ASKS_LEAVE: Final = pattern(r"\b(?:får|måste) (?:jag|man)\b")
_SPEAKS_OF_HINDER: Final = pattern(
    r"\b(?:bli|blir|blev|är|var|vara|vore|hade|få|får|fick|finnas|finns|fanns|anmäla|anmälde|för)"
    r" (?:(?:det|vi|jag|ett|nytt|nog|kanske|ju) )*hinder"
)


@dataclass(frozen=True)
class Message:
    # A tapped `Button` brings its request.
    text: str
    tapped: bool = False
    # The form step that a tapped button belongs to.
    step: str | None = None


@dataclass(frozen=True)
class Situation:
    """What is known of the speaker before their message is read."""

    library: Library
    thread: Thread
    # The book of the railway where the speaker holds a post.
    railway: Book | None = None
    # Where the speaker's draft stands.
    step: Step | None = None
    # The train whose crew the speaker is in.
    own_train: str = ""
    # Those on the line or with a crew. They are loaded only for a message that may spell one out, or without a post.
    trains: frozenset[str] = frozenset()
    # The speaker has an alarm open, and has lately said something in it.
    has_alarmed: bool = False
    is_told_to_stop: bool = False
    # The speaker has a remembered train. It is looked up only for a message about a wagon's brake.
    has_train: bool = False

    # The speaker's post and next steps. None for someone who is no member.
    at_hand: AtHand | None = None

    def dictation(self, text: str) -> Dictation:
        """Return the text with its numbers in figures, and its split compounds joined."""
        book = self.railway or self.library.book
        return in_figures(
            text,
            book.derived(lexicon).places,
            lambda number: number in self.trains or bool(trains_called(book, number)),
            example_words("reports") if self.at_hand else frozenset(),
        )


class Utterance:
    """A message in its situation, as every reader gets it."""

    def __init__(self, whole: str, situation: Situation) -> None:
        self.typed = str(whole)
        self.situation, self.dictation = situation, situation.dictation(whole)
        # `whole` has its numbers in figures, and `text` is also without the words that name a book.
        self.named, rest = named_book(whole, situation.library.shelf)
        dictation = situation.dictation(rest) if self.named else self.dictation
        self.whole, self.text = self.dictation.text, dictation.text
        self.library = replace(situation.library, book=self.named) if self.named else situation.library
        railway = situation.railway or self.library.book
        self.scene = Scene(self.library, railway, catalogue().vocabulary, situation.own_train, self.text, dictation)

    @cached_property
    def acting(self) -> Candidate | None:
        """Return it as the actions that the fixed words make of it."""
        grammar = catalogue().grammar
        if not (clauses := grammar.read(self.text, self.scene)):
            return None
        is_asked_about, swallowed = asks_about_action(self.text, clauses, self.library.book), None
        if self.named and self.named is not self.scene.railway:
            clauses = tuple(_on_other_railway(clause, self.named) for clause in clauses)
        if any(map(_warns, clauses)) and _is_unreal_warning(self.text, is_anchored=clauses[0].is_anchored):
            clauses = tuple(replace(each, fault=each.actions[0].offer()) if _warns(each) else each for each in clauses)
        clauses = tuple(_unless_asked_back(_unless_slip(clause, self), self) for clause in clauses)
        if all(clause.is_exact for clause in clauses):
            is_vague = len(clauses) == 1 and (clauses[0].free_text or clauses[0].actions[0].is_vague)
            fit = Fit.VAGUE if is_vague and len(keys(bare(self.text))) > 1 else Fit.EXACT
            swallowed = grammar.within(clauses[-1], self.scene)
        else:
            fit = Fit.OPENING if clauses[0].is_anchored else Fit.LOOSE
        found = self.taken_for(Acting(clauses, swallowed), fit)
        return replace(found, is_asked_about=is_asked_about, only_shares_words=clauses[0].only_shares_words)

    @property
    def clauses(self) -> tuple[Clause, ...]:
        """Return its actions, if nothing in it suggests a question."""
        found = self.acting
        is_plain = found and not (found.is_asked_about or found.only_shares_words)
        return found.request.clauses if found and is_plain and isinstance(found.request, Acting) else ()

    @cached_property
    def heard(self) -> Heard | None:
        """Return it as a step that is told in the speaker's own words."""
        situation, step = self.situation, self.situation.step
        if situation.at_hand is None or self.named or (step and step.wants_text):
            return None
        # Without a post there is only one to take, and no wording of that opens with a table's word.
        opening = self.scene.vocabulary.words.get(keys(bare(self.text))[:1])
        if situation.at_hand.role is None and opening and opening.subject and names_subject(opening):
            return None
        return hear(self.text, self.scene, situation.at_hand, is_answering=Short.YES in situation.thread.meanings)

    @property
    def told(self) -> Action | None:
        """Return the step that it all but surely tells."""
        heard = self.heard
        return heard.clauses[0].actions[0] if heard and heard.clauses and heard.score >= CERTAIN else None

    def taken_for(self, request: Request, fit: Fit = Fit.EXACT) -> Candidate:
        return Candidate(request, self.library.book, fit)

    def faulty(self, fault: Interrupt) -> Faulty:
        """Return the fault, with choices that stay with the book named."""
        if (named := self.named) and isinstance(fault, Choose):
            return Faulty(fault.rewritten(lambda meant: in_book(meant, named)))
        return Faulty(fault)


def emergencies(said: Utterance) -> Iterator[Candidate]:
    """Read the message as an alarm that calls itself one, a stop call, or a crew's answer to one."""
    action: Action | None = RaiseAlarm.of(said.typed) if calls_alarm(said.typed) else None
    if not action and said.situation.is_told_to_stop:
        action = AnswerStop.of(said.text, said.scene)
    if action:
        # What a crew says beside its answer is still weighed as a danger.
        remark = action.remark if isinstance(action, AnswerStop) else ""
        yield Candidate(Acting((Clause((action,), free_text=remark),)), said.situation.library.book)
    elif call := plain_stop_call(said.text):
        clauses = catalogue().grammar.read(call, said.scene)
        if clauses and isinstance(clauses[0].actions[0], CallStop):
            yield said.taken_for(Acting(clauses))


def long_lists(said: Utterance) -> Iterator[Candidate]:
    """Leave the thousands of words of a pasted wagon list to the list's own parser."""
    if rows := long_list(said.whole):
        yield Candidate(Acting((Clause((ReplaceWagons(without_closing(rows)),)),)), said.situation.library.book)


def verbatim_texts(said: Utterance) -> Iterator[Candidate]:
    """Read a word to a colleague or an entry for the log. No other reader may act on its text."""
    if clause := read_verbatim(said.dictation, catalogue().verbatim, said.scene):
        yield Candidate(Acting((clause,)), said.situation.library.book)


def awaited_texts(said: Utterance) -> Iterator[Candidate]:
    """Read the message as the text that the bot has just asked for, unless it protects the line."""
    if (waiting := awaiting_text(said.situation.thread)) is None or said.whole.startswith("/"):
        return
    exact = [clause for clause in said.clauses if clause.is_exact and clause.is_pointed and not clause.fault]
    if not any(clause.actions[0].protects for clause in exact) and not is_emergency(Acting(said.clauses)):
        action = replace(waiting, text=said.dictation.spoken(said.whole))
        yield Candidate(Acting((Clause((action,)),), next(iter(exact), None)), said.library.book, is_chosen=True)


def awaiting_text(thread: Thread) -> Verbatim | None:
    waiting = actions_of(unpack("", thread.incomplete)) if thread.incomplete else ()
    return waiting[0] if waiting and isinstance(waiting[0], Verbatim) else None


def forms(said: Utterance) -> Iterator[Candidate]:
    form, situation = form_named(said.whole, said.scene.railway), said.situation
    if form is None or _reports_train(bare(said.whole), situation):
        return
    # "S10 nr 1 uppfattad" is about the order that waits, and "S10 nr 1 lämnad till 5" about one that is issued.
    line, waits = line_after(form, said.whole), situation.at_hand and situation.at_hand.steps_of(Acknowledge)
    is_issued = line.lower().startswith("nr") and any(clause.is_exact for clause in said.clauses)
    fit = Fit.VAGUE if waits or is_issued else Fit.EXACT
    found = said.taken_for(OpeningForm(form, line, said.dictation), fit)
    yield replace(found, is_asked_about=asks_about_form(said.whole, form, situation.library.book))


def order_sentences(said: Utterance) -> Iterator[Candidate]:
    """Read the message as an order's description. It yields to an action as it stands, unless that is its reason."""
    effect = effect_described(said.whole, said.scene, has_post=said.situation.railway is not None)
    if effect is None or said.named or (form := form_for(effect, said.scene.railway)) is None:
        return
    # A form that is named is the one that is meant.
    if any(not found.is_asked_about for found in forms(said)):
        return
    done = [each.actions[0] for each in said.clauses if not each.fault and (each.goes_ahead or _is_only_marked(each))]
    # What calls itself a hinder must block the line, whatever else its figures may look like.
    if done and keys(bare(said.text))[0] == "hinder":
        return
    is_plain = is_plainly_order(said.whole, effect)
    if (done and not (is_plain and all(action.protects for action in done))) or (not is_plain and said.told):
        return
    if is_meant_now(said.whole):
        yield said.taken_for(OpeningForm(form, said.whole, said.dictation, effect))
    elif said.situation.railway:
        yield said.taken_for(NoReport(f"{form.name} {said.whole}", form.name))


def plain_train_questions(said: Utterance) -> Iterator[Candidate]:
    """Read "står 1652 still" as a question, although it has all the words of a report."""
    asks_of_all = any(each.is_exact and isinstance(each.actions[0], ShowLate) for each in said.clauses)
    if not asks_of_all and is_plainly_asked(said.text, said.scene):
        yield from _about_train(said)


def train_questions(said: Utterance) -> Iterator[Candidate]:
    """Read a question about a train, unless the message is an action as it stands."""
    if not any(each.is_exact or (each.goes_ahead and each.is_pointed) for each in said.clauses if not each.fault):
        yield from (found for found in _about_train(said) if not _is_report(said))


def _is_report(said: Utterance) -> bool:
    """A request is put as a question too, and so needs one of its wordings."""
    return said.told is not None and (not isinstance(said.told, AskClear) or bool(said.heard and said.heard.is_sure))


def _about_train(said: Utterance) -> Iterator[Candidate]:
    situation = said.situation
    before = situation.thread.question
    # "och tåg 7733?" goes on with a look-up for another train.
    follows_up = before is not None and before.train is not None and keys(said.text)[:1] == ("och",)
    if said.named or follows_up:
        return
    has_post = situation.railway is not None
    clause = train_question(said.text, said.scene, said.clauses, situation.trains, has_post=has_post)
    if clause and (isinstance(clause.actions[0], AskSpeed) or not is_for_the_books(said.text, said.library.book)):
        yield said.taken_for(Acting((clause,)))


def actions(said: Utterance) -> Iterator[Candidate]:
    if said.acting:
        yield said.acting


def own_words(said: Utterance) -> Iterator[Candidate]:
    """Read the message as one of the speaker's next steps, told in other words than the fixed ones."""
    situation, step = said.situation, said.situation.step
    if situation.at_hand is None or (said.acting and said.acting.fit is Fit.EXACT and not _is_misread(said)):
        return
    # A command that is only put as a question is still that command.
    if any(isinstance(each.actions[0], Correct) and each.is_anchored for each in said.clauses):
        return
    heard = said.heard
    if heard is None or (step and not (heard.is_exact and heard.clauses[0].is_pointed)):
        return
    fixed = {type(each.actions[0]) for each in said.clauses if each.is_exact and each.free_text}
    if heard.is_exact:
        # The fixed words tell a report from its reason.
        if type(heard.clauses[0].actions[0]) not in fixed - {ClearHinder}:
            yield said.taken_for(Acting(heard.clauses))
    elif not heard.clauses:
        if heard.score >= LIKELY and not heard.is_on_subject:
            yield said.taken_for(NoReport(), Fit.LOOSE)
    # A warning, a mistyped place or a second report in the fixed words would be lost.
    elif _is_misread(said):
        yield said.taken_for(Acting(heard.clauses))
    elif len(said.clauses) < 2 and not any(each.goes_ahead or each.fault for each in said.clauses):
        is_likely = heard.score >= LIKELY and (heard.is_awaited or not heard.is_on_subject)
        if heard.is_sure:
            yield said.taken_for(Acting(heard.clauses))
        elif isinstance(said.told, TakePost) or (is_likely and situation.at_hand.role):
            yield said.taken_for(Acting(heard.clauses), Fit.LIKELY)
        elif not heard.is_on_subject or heard.clauses[0].actions[0].protects or heard.score >= LIKELY:
            yield said.taken_for(Acting(heard.clauses), Fit.LOOSE)


def _is_misread(said: Utterance) -> bool:
    """Return whether the fixed words make another action of it than the step that it tells."""
    if len(said.clauses) != 1 or (at_hand := said.situation.at_hand) is None:
        return False
    clause, fixed = said.clauses[0], said.clauses[0].actions[0]
    # "ok order 1" is a receipt, and "avslår 11" answers the neighbour.
    if isinstance(fixed, ShowOrders) and fixed.number:
        return bool(said.heard and said.heard.is_exact) and isinstance(said.told, Acknowledge)
    if isinstance(fixed, AskClear) and (at_hand.stations == (fixed.to,) or _asks_back(fixed, said)):
        return isinstance(said.told, Clear | Refuse)
    if isinstance(fixed, Decline):
        return not at_hand.steps_of(ShowRequest) and isinstance(said.told, Refuse)
    if isinstance(fixed, ReportIn) and clause.fault:
        return isinstance(said.told, ReportOut) and bool(at_hand.steps_of(ReportOut, fixed.train))
    is_loose = isinstance(clause.fault, UnknownPlace) or (clause.doubt > _STRAY_WORDS and not _warns(clause))
    return is_loose and not fixed.protects and said.told is not None and type(said.told) is not type(fixed)


def likeliest_step(said: Utterance) -> Candidate | None:
    """Return the offer of one of the speaker's next steps, however unlike its wordings the message is."""
    at_hand = said.situation.at_hand
    clause = guess(said.text, said.scene, at_hand) if at_hand and not (said.named or said.situation.step) else None
    return said.taken_for(Acting((clause,)), Fit.LOOSE) if clause else None


def missing_values(said: Utterance) -> Iterator[Candidate]:
    """Read the message as the value that the speaker's last action lacked."""
    packed = said.situation.thread.incomplete
    waiting = actions_of(unpack("", packed)) if packed and not said.clauses else ()
    if waiting and (clause := catalogue().grammar.completing(waiting[0], said.text, said.scene)):
        yield Candidate(Acting((clause,)), said.library.book, Fit.FAULTY if clause.fault else Fit.EXACT, is_chosen=True)


def brake_faults(said: Utterance) -> Iterator[Candidate]:
    """Read a sentence on a wagon's brake as being about the remembered train, unless it describes one of its own."""
    names_vehicle = tells_of_brake(said.text) and vehicles_in(said.scene.railway, said.text)
    if names_vehicle or (said.situation.has_train and is_about_own_wagon(said.text)):
        yield said.taken_for(Acting((Clause((TellOfBrake(said.text),)),)))


def commands(said: Utterance) -> Iterator[Candidate]:
    for command in catalogue().commands:
        if match := command.pattern.fullmatch(bare(said.text)):
            yield said.taken_for(Commanding(command, match, is_asked="?" in said.text))


def look_ups(said: Utterance) -> Iterator[Candidate]:
    try:
        for lookup in catalogue().lookups:
            if (asked := lookup.read(without_asides(bare(said.text)), said.library)) is not None:
                yield said.taken_for(LookingUp(lookup, asked))
                return
    except Interrupt as fault:
        yield said.taken_for(said.faulty(fault))


def table_questions(said: Utterance) -> Iterator[Candidate]:
    text, home, shelf = said.text, said.library.book, said.library.shelf
    if len(keys(text)) > MOST_WORDS:
        return
    books, thread = ([home], Thread()) if said.named else (list(shelf.books.values()), said.situation.thread)
    try:
        found = understand(text, home, books, thread, shelf.rulebook_of(home))
    except NotUnderstood:
        return
    except Interrupt as fault:
        if not (isinstance(fault, UnknownPlace) and (listing := _without_small_words(text, home, books))):
            yield said.taken_for(said.faulty(fault), Fit.FAULTY)
            return
        found = listing
    yield said.taken_for(TableQuestion(found), Fit.EXACT if found.plain else Fit.LOOSE)


def bare_words(said: Utterance) -> Iterator[Candidate]:
    """Read the message as a greeting, or as the name of an entry or a term with nothing asked."""
    words = bare(said.text)
    if _ASSENT.fullmatch(words):
        yield said.taken_for(Greeting(is_thanks=False, has_words=True, is_assent=True))
    elif (entry := entry_named(words)) and not isinstance(entry, Subject):
        yield said.taken_for(Naming(entry))
    elif (term := term_named(words, said.library, exactly=True)).terms:
        yield said.taken_for(Naming(term))
    elif not words:
        yield said.taken_for(Greeting("tack" in said.text.lower(), bool(re.search(r"\w", said.text))))


def choice_typed(text: str, thread: Thread, shelf: Shelf) -> Button | None:
    """Return the open choice that the text names. A place may go by its signature; what acts must be typed whole."""
    typed = bare(text).lower()
    if typed in thread.spares:
        return unpack(text, thread.spares[typed])
    for label, meaning in thread.meanings.items():
        acts = label in thread.requests
        if short_answer(label) is Short.YES or (acts and "?" in text):
            continue
        signatures = [book.places[label].signature.lower() for book in shelf.books.values() if label in book.places]
        # "från Nka" answers "Från vilken station?", and "till Nka" does not.
        lead, _, rest = typed.partition(" ")
        named = rest if signatures and f" {lead} {label}" in meaning else typed
        if (fold(named) == fold(bare(label)) if acts else keys(named) == keys(label)) or (
            named and named in signatures
        ):
            return meant_by(label, thread)
    return None


def meant_by(label: str, thread: Thread) -> Button:
    return unpack(thread.meanings[label], thread.requests.get(label))


def carried_by(button: Button, shelf: Shelf) -> Acting | TableQuestion | None:
    """Return the button's typed request, unless its book has since been imported anew without its names."""
    request = button.request
    if not isinstance(request, Question):
        return Acting((Clause(request),)) if isinstance(request, tuple) else None
    book, subject = shelf.books.get(request.book_id), catalogue().subjects.get(request.subject)
    if book and subject and book.places.keys() >= set(request.places) and book.engines.keys() >= set(request.engines):
        return TableQuestion(Understood(request, subject, book, plain=True))
    return None


def _warns(clause: Clause) -> bool:
    return isinstance(clause.actions[0], ReportHinder | ReportStopped) and clause.goes_ahead and not clause.fault


def _is_unreal_warning(text: str, *, is_anchored: bool) -> bool:
    """Return whether it only speaks of a hinder or a stop. The command "hinder" blocks whatever is said after it."""
    # "obs hinder" and "i morgon hinder" are still the command.
    lead = _COMMANDS_HINDER.split(text)[0].rpartition(",")[2]
    if is_planned(text) and len(keys(lead)) > 1 and not (is_anchored or is_only_a_time(lead)):
        return True
    is_spoken_of = is_unreal(text) or bool(_ASKS_LEAVE.search(text))
    return is_spoken_of and (not _COMMANDS_HINDER.search(text) or bool(_SPEAKS_OF_HINDER.search(text)))


def _unless_slip(clause: Clause, said: Utterance) -> Clause:
    """Return the clause, as a question if it gives klart to an unknown train one slip from a train that has asked."""
    action, at_hand = clause.actions[0], said.situation.at_hand
    if not (at_hand and isinstance(action, Clear) and clause.is_exact) or clause.fault or len(action.train) < _LONG:
        return clause
    asking = [step.train for step in at_hand.steps_of(Refuse)]
    is_known = at_hand.steps_of(Clear, action.train) or trains_called(said.scene.railway, action.train)
    if action.train in asking or is_known or not (meant := near(action.train, asking, 1)):
        return clause
    question = [f"Ska jag {action.intent()}?", f"Inget har ändrats: begäran som väntar gäller tåg {meant[0][0]}."]
    return replace(clause, fault=Confirm(question, action.button(), Clear(meant[0][0]).button()))


def _asks_back(request: AskClear, said: Utterance) -> bool:
    at_hand = said.situation.at_hand
    return bool(at_hand and at_hand.may_ask_back(request)) and not _BEGS.search(said.text)


def _unless_asked_back(clause: Clause, said: Utterance) -> Clause:
    """Return the clause, as a question if it loosely requests a train that waits for the speaker's own answer."""
    action = clause.actions[0]
    if clause.fault or not (isinstance(action, AskClear) and clause.goes_ahead and _asks_back(action, said)):
        return clause
    clear = Clear(action.train)
    question = [f"Ska jag {clear.intent()}?", f"Inget har ändrats: tåg {action.train} väntar på ditt svar."]
    return replace(clause, fault=Confirm(question, clear.button(), action.button()))


def _is_only_marked(clause: Clause) -> bool:
    """Whether it is a whole action but for words such as "inte" or "imorgon"."""
    marked = {key for each in clause.marks for key in keys(each.text)}
    return clause.is_pointed and all(key in marked or key.isdigit() for run in clause.leftover for key in keys(run))


def _reports_train(text: str, situation: Situation) -> bool:
    """Whether a form's name is a train's here: "S3 ut" opens no form where the timetable has a train S3."""
    scene = Scene(situation.library, situation.railway or situation.library.book, catalogue().vocabulary)
    if not known_train(text, tokenize(text), 0, scene.railway, scene.vocabulary):
        return False
    return any(
        clause.is_pointed and not (clause.doubt or clause.only_shares_words)
        for clause in catalogue().grammar.read(text, scene)[:1]
    )


def _without_small_words(text: str, home: Book, books: list[Book]) -> Understood | None:
    """The last word of "hjälpvagn placering" is no place. Only a listing may leave it out: it gives no verdict."""
    reading = read(text, catalogue().vocabulary, home)[0]
    unknown = reading.of(Kind.UNKNOWN)
    if len(unknown) != 1 or not is_small(unknown[0].text):
        return None
    try:
        found = understand(reading.rewritten(unknown[0], ""), home, books, Thread())
    except (NotUnderstood, Interrupt):
        return None
    remark = f"Svaret tar inte hänsyn till {wording.quoted(unknown[0].text)}."
    return replace(found, plain=False, remarks=[*found.remarks, remark]) if found.subject.facts else None


def _on_other_railway(clause: Clause, named: Book) -> Clause:
    """A post acts on its own railway, so the words that name another have not been used."""
    if isinstance(clause.actions[0], TakePost | View):
        return clause
    return replace(clause, leftover=(*clause.leftover, f"bok {named.id}"))
