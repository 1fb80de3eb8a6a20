"""Rank: which reader's candidate a message is taken for. Every rule and threshold between readers stands here."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Final

from handlers.catalogue import has_answers
from handlers.dialogue import asking, readers
from handlers.dialogue.dangers import against_danger
from handlers.dialogue.loose import (
    SENTENCE,
    is_no_slip,
    is_prose,
    loose_words,
    places_named,
    reading_of,
    speed_named,
    unprinted,
)
from handlers.dialogue.readers import Message, Situation, Utterance, carried_by, choice_typed, meant_by
from handlers.dialogue.requests import (
    Acting,
    Candidate,
    Commanding,
    Faulty,
    FieldAnswer,
    Fit,
    Greeting,
    Inquiry,
    LookingUp,
    Naming,
    NoReport,
    OpeningForm,
    Quoted,
    Request,
    Searched,
    ShortAnswer,
    TableQuestion,
    Unknown,
    is_emergency,
)
from handlers.dialogue.searching import (
    Contest,
    bears_on_speed,
    gives_kmh,
    rule_on_loose_words,
    search,
    search_documents,
    speed_rule,
)
from handlers.dialogue.thread import Asker
from handlers.dialogue.understanding import Understood
from handlers.facts.limits import limiting
from handlers.forms.engine import Step
from handlers.language.action import actions_of
from handlers.language.actions.reports import Refuse
from handlers.language.answers import Short, may_be_initials, short_answer
from handlers.language.brake_faults import says_brake_is_out
from handlers.language.clauses import Clause
from handlers.language.items import Kind
from handlers.language.library import Library
from handlers.language.proposals import is_terse_proposal
from handlers.language.question import Part, Question
from handlers.language.reading import Reading
from handlers.language.slots import Slot
from handlers.language.tokens import bare, keys, pattern
from handlers.language.trains import WhichTrain
from handlers.questions.closest import Closest, asks_beyond_tables, closest
from handlers.questions.found import title
from handlers.questions.instructions import leaves_no_doubt, nearest_sections
from handlers.questions.listing import MOST_UNASKED
from handlers.replies.button import Button
from handlers.replies.interrupts import Choose, Interrupt
from handlers.replies.reply import Closeness
from knowledge.books.finding.indexing import printed
from knowledge.books.finding.query import Sort, sought
from knowledge.books.finding.words import root, stem, words_of
from knowledge.books.lookups.conditions import named
from knowledge.books.models.prose import Instruction, Rule, Term
from knowledge.books.models.row import Quality
from knowledge.books.models.speeds import LineSpeed

Reader = Callable[[Utterance], Iterator[Candidate]]

# Best first. A reader runs only when no row above it has a candidate.
ORDER: Final[tuple[tuple[Reader, Fit], ...]] = (
    (readers.emergencies, Fit.EXACT),
    (readers.long_lists, Fit.EXACT),
    (readers.verbatim_texts, Fit.EXACT),
    (readers.awaited_texts, Fit.EXACT),
    (readers.forms, Fit.EXACT),
    (readers.plain_train_questions, Fit.EXACT),
    (readers.own_words, Fit.EXACT),
    (readers.order_sentences, Fit.EXACT),
    (readers.train_questions, Fit.EXACT),
    (readers.actions, Fit.EXACT),
    (readers.missing_values, Fit.EXACT),
    (readers.forms, Fit.VAGUE),
    (readers.actions, Fit.VAGUE),
    (readers.commands, Fit.EXACT),
    (readers.own_words, Fit.LIKELY),
    (readers.actions, Fit.OPENING),
    (readers.brake_faults, Fit.EXACT),
    (readers.look_ups, Fit.EXACT),
    (readers.actions, Fit.LOOSE),
    (readers.table_questions, Fit.EXACT),
    (readers.own_words, Fit.LOOSE),
    (readers.table_questions, Fit.LOOSE),
    # An unknown word is a mistyped station only if it is nothing else.
    (readers.missing_values, Fit.FAULTY),
    (readers.table_questions, Fit.FAULTY),
    (readers.bare_words, Fit.EXACT),
)

# These take any figure for a train.
_GUESSING: Final = (readers.plain_train_questions, readers.train_questions, readers.own_words, readers.order_sentences)
_ENDS_IN_FIGURE: Final = pattern(r".{2,60} [0-9]{1,2}[05]")

# A table that is given no place or number only shares a word with the question.
UNSPECIFIC: Final = 0.6
# Even with them, it is the rule that speaks of the rest.
SPECIFIC: Final = 0.85
# In words.
TERSE: Final = 4
# Shares of the question: a passage that has this much has it all, and a table with less answers something else.
ALL_OF_IT, BESIDE_THE_POINT = 0.8, 0.3
# A rule with so many of the telling words, and this share, answers though nothing was asked or a figure fits no table.
_MANY_WORDS, _MOST_OF_IT = 3, 0.6
# The share that a document's paragraph must hold; the same where nothing is asked, and against a look-up.
_QUOTED, _QUOTED_UNASKED, _QUOTED_OVER_A_LOOK_UP = 0.2, 0.3, 0.4
# How well a paragraph fits a word that it has a close one for.
_NEAR_A_WORD: Final = 0.6
_GIVES_WAY: Final = ("sök", "hjälp", "betyder", "regel")
# A list of tracks or a place's card does not say what one may do.
_ASKS_LEAVE: Final = pattern(r"(?:får|måste) (?!jag (?:se|veta)\b)")


async def rank(message: Message, situation: Situation) -> Candidate:
    """Return what a message is taken for. An answer to what the bot has offered goes before every reader."""
    text, tapped = message.text, message.tapped
    thread, shelf, home = situation.thread, situation.library.shelf, situation.library.book
    if message.step is not None and not actions_of(text):
        return Candidate(FieldAnswer(short_answer(text) or str(text), message.step), home)
    if tapped and isinstance(text, Button) and text.request is not None:
        return await _chosen(text, situation, tapped=True)
    word = short_answer(text)
    # "ja" may be just what is to be told to a colleague.
    word = None if word is not Short.CANCEL and readers.awaiting_text(thread) else word
    word = None if word in (Short.YES, Short.NO) and not tapped and _answers_request(situation) else word
    # Outside a form "tillbaka" turns a stretch round.
    if word and (situation.step or word is not Short.BACK):
        if may_be_initials(text) and situation.step and situation.step.takes(text):
            return Candidate(FieldAnswer(str(text)), home)
        meant = await _chosen(meant_by(word, thread), situation) if word in thread.meanings else None
        return Candidate(ShortAnswer(word, meant, tapped, may_be_initials(text)), home)
    said = Utterance(text, situation)
    if button := choice_typed(text, thread, shelf) or choice_typed(said.whole, thread, shelf):
        return await _chosen(button, situation, tapped=tapped)
    # Only the form's own buttons fill it in: any other is left from an earlier answer.
    return await _best(said, None) if tapped else against_danger(await _best(said, situation.step), said)


def _answers_request(situation: Situation) -> bool:
    """Whether a bare yes or no can only be about a neighbour's request for klart."""
    thread, at_hand = situation.thread, situation.at_hand
    is_only_question = thread.asked_by is Asker.OTHER and not thread.is_waiting and not situation.step
    return is_only_question and at_hand is not None and bool(at_hand.steps_of(Refuse))


async def _chosen(button: Button, situation: Situation, *, tapped: bool = False) -> Candidate:
    text, home = button.request if isinstance(button.request, str) else str(button), situation.library.book
    if request := carried_by(button, situation.library.shelf):
        return Candidate(request, home, is_chosen=True)
    if word := short_answer(text):
        return Candidate(ShortAnswer(word, is_tapped=tapped), home, is_chosen=True)
    return replace(await _best(Utterance(text, situation), None, is_chosen=True), is_chosen=True)


def _competes(candidate: Candidate, said: Utterance) -> bool:
    """A question goes to the books. During a form, one about an action or a form is left to the form's own contest."""
    return not candidate.only_shares_words and (not candidate.is_asked_about or said.situation.step is not None)


def _is_terse_speed(said: Utterance) -> bool:
    """Return whether it is only an engine or a stretch, and then a figure: "E Sf—Nka 60"."""
    text = bare(said.text)
    return bool(_ENDS_IN_FIGURE.fullmatch(text)) and is_terse_proposal(reading_of(text, said.library).items)


def _may_mean_train(said: Utterance) -> bool:
    """Return whether it is "Sf—Nka 60", with no engine, from someone with a post."""
    has_post = said.situation.railway is not None
    return has_post and _is_terse_speed(said) and not reading_of(said.text, said.library).of(Kind.ENGINE)


def _in_order(said: Utterance) -> Iterator[Candidate]:
    yielded = cache(lambda reader: list(reader(said)))
    is_look_up = _is_terse_speed(said) and not _may_mean_train(said)
    for reader, fit in ORDER:
        if is_look_up and reader in _GUESSING:
            continue
        yield from (candidate for candidate in yielded(reader) if candidate.fit is fit and _competes(candidate, said))
    yield said.taken_for(Unknown(bare(said.text)), Fit.LOOSE)


async def _best(said: Utterance, step: Step | None, *, is_chosen: bool = False) -> Candidate:
    """Return the first candidate in order, unless the draft's step or the search takes the message from it."""
    candidates = _in_order(said)
    best = next(candidates)
    if step and not best.is_chosen and _answers_step(said, best.request, step):
        return said.taken_for(FieldAnswer(step.answer(said.dictation)))
    if not isinstance(best.request, Inquiry):
        return (not is_chosen and _refusal_in(best.request, said)) or best
    others = (each.request for each in candidates if isinstance(each.request, Inquiry))
    try:
        if not is_chosen and (more := await _about_last_rule(said)):
            return said.taken_for(more, Fit.LOOSE)
        request = await _against_search(best.request, others, said, is_chosen=is_chosen)
        request = _unless_unasked(request, said.text)
        is_settled = is_chosen and not isinstance(request, LookingUp)
        request, sections = (request, ()) if is_settled else await _against_documents(request, said)
        best = replace(best, request=request, sections=sections)
    except Interrupt as fault:
        best = said.taken_for(Faulty(fault), Fit.FAULTY)
    is_answer = _is_answer(best.request, said.text) and not _may_mean_train(said)
    return best if is_chosen or is_answer else readers.likeliest_step(said) or best


def _refusal_in(request: Request, said: Utterance) -> Candidate | None:
    """Return the offer of a refusal, where a negation is what holds an action back: "11 får inte komma"."""
    clauses = request.clauses if isinstance(request, Acting) else ()
    if not clauses or any(each.goes_ahead or each.fault or not each.is_negated for each in clauses):
        return None
    found = readers.likeliest_step(said)
    guessed = found.request.clauses[0].actions[0] if found and isinstance(found.request, Acting) else None
    return found if isinstance(guessed, Refuse) and not isinstance(clauses[0].actions[0], Refuse) else None


def _is_answer(request: Request, text: str) -> bool:
    """Return whether it is too good an answer to give way to a guess at a report."""
    # Keywords have no "jag" or "nu", and a terse report has its train.
    may_be_report = asking.only_tells(text) or any(word.isdigit() for word in keys(text))
    match request:
        case TableQuestion(found):
            return found.plain or not may_be_report
        case Searched(found):
            return request.is_answered and (found.closeness is Closeness.SURE or not may_be_report)
        case Quoted():
            return request.is_sure or not may_be_report
        case NoReport():
            return bool(request.form)
        case Faulty(fault):
            return isinstance(fault, WhichTrain)
    return not isinstance(request, Unknown)


async def _about_last_rule(said: Utterance) -> Searched | None:
    """Return the rule that answered last, if a short follow-up such as "och på natten?" has all its words in it."""
    last, asked = said.situation.thread.rule, {word.stem for word in sought(said.text)}
    if not last or not asked or keys(said.text)[:1] not in (("och",), ("men",)) or len(said.text.split()) > 2 * TERSE:
        return None
    found = await closest(f"{said.text} {last}", said.library)
    if found.closeness < Closeness.NEAREST or title(found.best.row) != last:
        return None
    fits = zip(found.words, found.best.fits, strict=True)
    is_held = all(fit >= 0.5 for word, fit in fits if word.sought.stem in asked and word.sought.sort is not Sort.LIGHT)
    return Searched(replace(found, typed=said.text)) if is_held else None


async def _against_documents(request: Inquiry, said: Utterance) -> tuple[Inquiry, tuple[str, ...]]:
    """Return the documents' answer, or the request and their nearest sections. Only own tables and rules go first."""
    library, text = said.library, said.text
    table = request.found if isinstance(request, TableQuestion) else None
    if not library.book.rows(Instruction) or not _may_give_way(request, text) or len(keys(text)) > asking.MOST_WORDS:
        return request, ()
    has_rows = bool(table and table.book.is_own and _has_own_rows(table))
    if table and table.plain and (len(table.question.numbers) > 1 or (has_rows and _is_plain_look_up(table, text))):
        return request, ()
    asked = str(request.asked) if isinstance(request, LookingUp) and request.lookup.name == "sök" else text
    found, places = await search_documents(reading_of(asked, library), library)
    if not found.candidates or (asking.is_small_talk(text) and found.words_held < 2):
        return request, ()
    share, least = (found.best.share + found.best.sentence_share) / 2, _QUOTED
    rule = request.found.best if isinstance(request, Searched) and request.is_answered else None
    if has_rows or (table and table.plain and table.question.numbers) or isinstance(request, NoReport):
        least = _MOST_OF_IT
    elif asking.only_tells(text):
        # Someone on duty more likely tells a colleague.
        least = _MOST_OF_IT if said.situation.railway else _QUOTED_UNASKED
    elif isinstance(request, LookingUp):
        least = _QUOTED_OVER_A_LOOK_UP
    elif rule and rule.book is library.book:
        least = max(least, rule.share)
    elif rule and _names_what_documents_lack(request, found):
        least = _MOST_OF_IT
    if share < least or not found.words_held or found.is_unasked:
        return request, tuple(nearest_sections(found)[:2])
    is_sure = share >= ALL_OF_IT and leaves_no_doubt(found)
    return Quoted(found, is_sure, places, table if has_rows else None, rule), ()


def _names_what_documents_lack(request: Inquiry, found: Closest) -> bool:
    """Return whether a rule has nearly all of the question, and in its title a word that no document comes near."""
    if not isinstance(request, Searched) or request.found.best.share < ALL_OF_IT:
        return False
    titled = set(map(stem, words_of(title(request.found.best.row))))
    asked = (
        index
        for index, word in enumerate(found.words)
        if word.sought.sort is Sort.TELLING and word.sought.stem in titled
    )
    return any(all(each.fits[index] < _NEAR_A_WORD for each in found.candidates) for index in asked)


def _may_give_way(request: Inquiry, text: str) -> bool:
    """Return whether a document may answer instead. It may not for a rule or a help text that is asked for by name."""
    if isinstance(request, LookingUp):
        return request.lookup.name in _GIVES_WAY and keys(text)[0] not in keys("hjälp regel")
    return not isinstance(request, Commanding | Greeting)


def _has_own_rows(table: Understood) -> bool:
    return any(table.book.rows(model) for model in table.subject.tables if model is not Rule)


def _unless_unasked(request: Inquiry, text: str) -> Inquiry:
    """Return the request, but no rule for a message that asks for none. What came closest gets buttons."""
    if not isinstance(request, Searched) or not request.is_answered:
        return request
    found = request.found
    is_told = asking.only_tells(text) and (found.words_held < _MANY_WORDS or found.best.share < _MOST_OF_IT)
    if is_told or asking.is_small_talk(text) or found.rests_on_a_stray_word:
        return Unknown(bare(text), replace(found, is_unasked=True))
    return request


def _answers_step(said: Utterance, rival: Request, step: Step) -> bool:
    """Whether a message sent during a form is the answer to it, and not a question or a command."""
    text, is_awaited = said.whole, said.situation.thread.missing is not None
    if is_emergency(rival):
        return False
    if isinstance(rival, OpeningForm) and rival.effect:
        return step.wants_text or step.takes(text)
    if isinstance(rival, OpeningForm):
        return step.wants_text and not asking.opens_form(text, rival.form.name)
    if not is_awaited and step.takes(text):
        return True
    is_marked = text.startswith("/") or text.endswith("?")
    match rival:
        case Unknown() | Naming() | Greeting():
            return not text.startswith("/")
        case Acting(clauses):
            return step.wants_text and not is_marked and not all(map(_is_no_text, clauses))
        case Commanding():
            return False
        case LookingUp(lookup):
            openings = {keys(each)[0] for each in (lookup.name, *lookup.examples)}
            is_asked = is_marked or keys(bare(text))[0] in openings or asking.opens_with_question_word(text)
            return step.wants_text and not is_asked
    plain = rival.found if isinstance(rival, TableQuestion) and rival.found.plain else None
    if is_marked or (is_awaited and (plain or not step.wants_text)):
        return False
    if step.wants_text:
        return not (plain and asking.is_no_prose(text, plain))
    return not (plain or asking.opens_as_question(text, said.library.book))


def _is_no_text(clause: Clause) -> bool:
    return clause.is_exact and not clause.fault and (clause.is_pointed or not clause.actions[0].may_be_text)


async def _against_search(best: Inquiry, others: Iterator[Inquiry], said: Utterance, *, is_chosen: bool) -> Inquiry:
    """Return the question, or the search's answer where that explains more of it."""
    text, library = said.text, said.library
    match best:
        case Commanding():
            return replace(best, otherwise=await _against_search(next(others), others, said, is_chosen=is_chosen))
        case TableQuestion(found) if not is_chosen:
            return await _against_table(found, text, library)
        case LookingUp(lookup) if lookup.topic and not says_brake_is_out(text):
            loose = unprinted((word.stem for word in sought(text) if word.sort is Sort.TELLING), lookup, library.book)
            contest = Contest(await search(reading_of(text, library), library), loose) if loose else None
            if contest and _rules_win(contest) and type(contest.found.best.row) not in lookup.tables:
                has_rows = any(map(library.book.rows, lookup.tables))
                if contest.found.best.book is library.book or not has_rows:
                    return Searched(contest.found, loser=lookup)
        case Faulty(fault):
            return await _against_fault(fault, text, library) or await _with_readings(best, text, library)
        case Unknown() if len(keys(text)) <= asking.MOST_WORDS:
            nearest = await search(reading_of(text, library), library)
            if nearest.closeness >= Closeness.NEAREST:
                return Searched(nearest)
            return replace(best, found=nearest) if nearest.is_about_something else best
    return best


async def _with_readings(faulty: Faulty, text: str, library: Library) -> Faulty:
    """Return a sentence's fault with what else it may ask: the speed for what it names, and the nearest rules."""
    if len(text.split()) < 2 * TERSE:
        return faulty
    reading = reading_of(text, library)
    return replace(faulty, speed=speed_named(reading), near=(await search(reading, library)).in_sight)


def _rules_win(contest: Contest, table_standing: float = 1) -> bool:
    return (
        contest.found.closeness >= Closeness.NEAREST
        and contest.explained_by(contest.found.best) >= 0.4
        and contest.found.best.share > table_standing * contest.table_share
    )


def _is_plain_look_up(found: Understood, text: str) -> bool:
    """Every word went into a question on figures or on a stretch, so there is nothing to compete for."""
    question, subject = found.question, found.subject
    is_listing = subject.facts is not None or subject.weak
    is_enough = len(keys(text)) <= TERSE if is_listing else bool(question.numbers or question.places)
    is_enough = is_enough and (has_answers(subject, found.book) or len(keys(text)) < 2 * TERSE)
    return found.plain and is_enough and bool(question.numbers or not is_listing or len(question.places) > 1)


def _beats_speed(contest: Contest) -> bool:
    """A speed never stands against a rule that sets one for a word which the table has left out."""
    best = contest.found.best
    if gives_kmh(best):
        return _rules_win(contest, UNSPECIFIC)
    return isinstance(best.row, Rule) and _rules_win(contest) and best.share >= 0.7


def _words_beside_places(reading: Reading) -> int:
    return len(sought(" ".join(item.text for item in reading.items if item.kind is not Kind.PLACE)))


@dataclass(frozen=True)
class _Table:
    """What a table subject has to say for itself."""

    found: Understood
    has_rows: bool
    loose: frozenset[str]
    # The words that asked for it.
    naming: Sequence[str]

    @classmethod
    def of(cls, found: Understood, reading: Reading) -> "_Table":
        question, subject, book = found.question, found.subject, found.book
        has_rows = has_answers(subject, book)
        if has_rows and subject.facts and len(question.places) < 2 and question.given:
            has_rows = any(fact.row.quality is not Quality.UNREADABLE for fact in subject.facts(question, book))
        loose = loose_words(reading, subject, is_specific=has_rows and bool(question.places or question.numbers))
        if loose and Part.PLACES not in subject.takes:
            loose = unprinted(loose, subject, book)
        unused = (str(number) for slot, number in question.numbers.items() if slot not in subject.takes)
        naming = words_of(" ".join(item.text for item in reading.items if item.word.subject == subject.name))
        return cls(found, has_rows, loose.union(unused), naming)

    @property
    def is_specific(self) -> bool:
        return self.has_rows and bool(self.found.question.places or self.found.question.numbers)

    @property
    def would_ask_back(self) -> bool:
        question, subject = self.found.question, self.found.subject
        if question.given or Part.PLACES not in subject.takes:
            return False
        return not subject.facts or len(subject.facts(question, self.found.book)) > MOST_UNASKED

    @property
    def gives_figure(self) -> bool:
        """Return whether it was asked by name for one figure over a stretch, such as its length."""
        subject, places = self.found.subject, self.found.question.places
        return self.has_rows and bool(self.naming) and len(places) > 1 and not (subject.facts or self.gives_speed)

    @property
    def gives_speed(self) -> bool:
        return self.is_specific and (LineSpeed in self.found.subject.tables or self.found.subject.act is not None)

    def stands_unopposed(self, words: int) -> bool:
        """With no loose word, only a table that would ask back or come up empty has to compete."""
        question, subject = self.found.question, self.found.subject
        if self.loose:
            return False
        if self.gives_figure:
            return True
        if self.has_rows and words >= SENTENCE and not self.gives_speed and not question.engine:
            return not set(question.numbers) <= {Slot.TRAIN}
        if self.has_rows:
            return words < 3 or bool(question.given) or Part.PLACES not in subject.takes
        return words < 2 + len(question.numbers)

    def is_beside_the_point(self, contest: Contest) -> bool:
        if self.found.subject.weak and _ASKS_LEAVE.match(contest.found.question):
            return True
        is_telling = self.is_specific and (self.gives_figure or not self.found.subject.weak)
        return contest.table_share < (BESIDE_THE_POINT if is_telling else UNSPECIFIC)

    def loses(self, contest: Contest) -> bool:
        found = contest.found
        if found.closeness < Closeness.NEAREST or (self.has_rows and len(self.found.question.numbers) > 1):
            return False
        # What a thing is was not the question.
        if isinstance(found.best.row, Term) and self.has_rows and self.naming and not self.found.subject.weak:
            return False
        # The table shows its own rows better, once it knows which.
        if type(found.best.row) in self.found.subject.tables and (self.found.question.engine or not self.loose):
            return False
        if self.is_specific and self.found.subject.facts and not found.knows_places and found.best.share < ALL_OF_IT:
            return False
        is_about_more = len(found.words) >= SENTENCE and found.words_held > 1
        if self.would_ask_back and is_about_more and found.is_at_home(found.best):
            return True
        if not self.loose:
            is_in_prose = isinstance(found.best.row, Rule) and found.knows_places
            return found.best.share >= ALL_OF_IT and (is_in_prose or not self.is_specific)
        if self.gives_speed:
            return _beats_speed(contest)
        is_about_it = self.found.subject.weak or not (self.has_rows and self.naming) or found.speaks_of(self.naming)
        if not is_about_it and found.best.share < 0.65:
            return False
        standing = UNSPECIFIC if not self.is_specific else SPECIFIC if found.knows_places else 1.1
        return _rules_win(contest, standing) or self.is_beside_the_point(contest)


def _is_applied(found: Understood) -> bool:
    """Whether the tables give a speed for all that is stated. A rule would give only one of the limits."""
    question, book, subject = found.question, found.book, found.subject
    if question.unread or not (LineSpeed in subject.tables or subject.act) or not has_answers(subject, book):
        return False
    names = limiting(question, book)
    has_figure = any(isinstance(row.kmh, int) for name in names for row in named(name, book, question.rulebook))
    return bool(question.feature or (names and question.places) or (has_figure and found.plain))


def _keeps_conditions(found: Understood, passage: Closest) -> bool:
    """Return whether a rule may answer in the table's place. One for war may give a higher figure than holds."""
    names = limiting(found.question, found.book)
    explained = Contest.over(found.question.unread, passage).explained_by(passage.best)
    if found.question.places and not (bears_on_speed(passage.best) and (passage.is_in_scope or explained >= ALL_OF_IT)):
        return False
    if names and explained < 0.4:
        return False
    return _speaks_of_conditions(found, passage)


def _speaks_of_conditions(found: Understood, passage: Closest) -> bool:
    """A rule that is silent on a stated condition may give a higher figure than that condition does."""
    names, row = limiting(found.question, found.book), passage.best.row
    said = f"{row.title} {row.text}" if isinstance(row, Rule) else printed(row)
    roots = {root(stem(word)) for word in words_of(said)}
    return all(any(root(word.stem) in roots for word in sought(name) if word.sort is Sort.TELLING) for name in names)


def _lifts_stop(question: Question, found: Closest) -> bool:
    """The table gives nothing while words are unread, so a passage on them answers. Not so for a calculation."""
    if not question.unread or len(question.numbers) > 1 or found.closeness < Closeness.NEAREST:
        return False
    if found.is_echoed and found.is_at_home(found.best) and not (question.places or question.engine):
        return True
    explained = Contest.over(question.unread, found).explained_by(found.best)
    return found.is_at_home(found.best) and explained >= 0.75 and found.knows_places and found.best.share >= 0.6


def _if_shown(rule: Closest | None, found: Understood, contest: Contest) -> Closest | None:
    """Return the rule, if it may stand beside a stop. Among keywords, every unread one is meant, so it needs them."""
    if rule is None or not _speaks_of_conditions(found, rule):
        return None
    is_sentence = len(contest.found.question.split()) >= 2 * TERSE
    return rule if is_sentence or Contest.over(found.question.unread, rule).explained_by(rule.best) >= 0.75 else None


def _table_with(found: Understood, contest: Contest, *, gives_speed: bool) -> TableQuestion:
    """Return the table's question, with the rules at home that speak of the words that it leaves out."""
    at_home = filter(contest.found.is_at_home, contest.found.candidates[:3])
    bearing = tuple(each for each in at_home if contest.explained_by(each) >= 0.5)[:2]
    lowering = next(filter(gives_kmh, bearing), None) if gives_speed else None
    is_sentence = len(contest.found.question.split()) >= 2 * TERSE
    nearest = _if_shown(rule_on_loose_words(contest, asks_speed=found.subject.name == "hastighet"), found, contest)
    return TableQuestion(found, bearing or (contest.found.in_sight if is_sentence else ()), lowering, nearest)


async def _against_table(found: Understood, text: str, library: Library) -> TableQuestion | Searched:
    if found.question.wagon_numbers and not found.question.unread:
        return TableQuestion(found)
    if _is_plain_look_up(found, text) or (found.track and len(found.question.unread) <= 1):
        return TableQuestion(found)
    question, reading = found.question, reading_of(text, library, found.book)
    table = _Table.of(found, reading)
    if asks_beyond_tables(text):
        nearest = await search(reading, library)
        return Searched(nearest, is_answered=nearest.closeness >= Closeness.NEAREST, loser=found)
    if table.stands_unopposed(_words_beside_places(reading)):
        return TableQuestion(found)
    contest = Contest(await search(reading, library), table.loose)
    loser = found if table.has_rows else None
    if _is_applied(found):
        return _table_with(found, contest, gives_speed=False)
    if (table.loses(contest) or _lifts_stop(question, contest.found)) and (
        not table.gives_speed or _keeps_conditions(found, contest.found)
    ):
        return Searched(contest.found, loser=loser, is_one_limit=table.gives_speed and bool(question.places))
    if table.gives_speed and (lowering := await speed_rule(reading, found.subject, library)):
        if len(question.numbers) <= 1 and _keeps_conditions(found, lowering):
            return Searched(lowering, loser=loser, is_one_limit=True)
        return TableQuestion(found, (lowering.best,), lowering.best, _if_shown(lowering, found, contest))
    has_figures = not set(question.numbers) <= {Slot.TRAIN}
    # A short table that was asked for by name is shown, whatever else was said.
    is_named = table.has_rows and found.subject.facts and not question.given and contest.table_share >= BESIDE_THE_POINT
    if table.is_beside_the_point(contest) and not (found.plain or has_figures or table.gives_speed or is_named):
        return Searched(contest.found, is_answered=False, loser=loser)
    return _table_with(found, contest, gives_speed=table.gives_speed)


async def _against_fault(fault: Interrupt, text: str, library: Library) -> Searched | None:
    """Return the rule that explains an unknown word, if any. A mistyped number or place is better named."""
    if isinstance(fault, WhichTrain):
        return None
    reading = reading_of(text, library)
    # Weight that is left behind changes a train, and asks for no rule.
    if any(figure.change < 0 for figure in reading.figures):
        return None
    # No rule gives the speed over a stretch.
    if "hastighet" in reading.mentions and len(places_named(reading)) > 1 and reading.of(Kind.ENGINE):
        return None
    # A rule's worked example would pass for the answer.
    if len(reading.figures) > 1 and reading.items[0].word.label:
        return None
    loose = loose_words(reading, None, is_specific=False)
    is_table_like = len(reading.figures) > 1 or len(places_named(reading)) > 1 or isinstance(fault, Choose)
    telling = sum(word.sort is Sort.TELLING for word in sought(text))
    if not loose and (is_table_like or telling < 2):
        return None
    contest = Contest(await search(reading, library), loose)
    found = contest.found
    is_calculation = sum(figure.labelled for figure in reading.figures) > 1 or len(text.split()) < 2 * TERSE
    is_name = isinstance(fault, Choose) or any(item.text.istitle() for item in reading.of(Kind.UNKNOWN) if item.start)
    is_held = found.closeness >= Closeness.NEAREST and found.words_held >= (_MANY_WORDS if is_table_like else 2)
    if is_held and found.knows_places and found.best.share >= _MOST_OF_IT and not (is_calculation or is_name):
        return Searched(found)
    if is_held and found.knows_places and found.is_echoed and not is_calculation and len(places_named(reading)) < 2:
        return Searched(found)
    if is_table_like:
        return Searched(found) if _rules_win(contest, SPECIFIC) else None
    if is_prose(reading, found):
        return Searched(found, is_answered=found.closeness >= Closeness.NEAREST)
    if not is_no_slip(reading, found):
        if not _rules_win(contest, UNSPECIFIC):
            return None
        is_printed = any(item.text in printed(found.best.row) for item in reading.of(Kind.UNKNOWN))
        return Searched(found) if is_printed or telling > 2 else None
    if found.closeness <= Closeness.FAR:
        return Searched(found, is_answered=False) if loose and not reading.figures else None
    # A number that fits no table may be the very one that a rule speaks of.
    is_answered = not reading.figures or _rules_win(contest, UNSPECIFIC) or found.best.share >= ALL_OF_IT
    return Searched(found) if is_answered else None
