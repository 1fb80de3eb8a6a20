"""A message in the speaker's own words: whom it calls, what it names, and what a step leaves of it."""

from collections.abc import Collection
from itertools import takewhile
from typing import Final

from handlers.language.examples.learning import learnt
from handlers.language.examples.terms import NUMBER, PLACE, Terms, terms_by_token
from handlers.language.lexicon import Doubt, lexicon
from handlers.language.marks import Mark, mark_at, opens_question
from handlers.language.own_words.at_hand import AtHand
from handlers.language.own_words.wordings import Wordings, asides, courtesies
from handlers.language.phrases import Hit
from handlers.language.tokens import Shape, keys, pattern, tokenize
from handlers.language.words import Scene, Words

_BEFORE_PLACE: Final = keys("i till från mot vid mellan")
_FROM: Final = keys("från")[0]
_BEFORE_NAME: Final = keys("är e heter hej tack hallå")
_TITLES: Final = keys("är tkl tågklarerare förare")
_SURNAME: Final = pattern(r"\w{2,}(?:sson|berg|lund|[qk]vist|ström|dahl|holm|stedt|ander|[dmgk]gren)")
_SUBJECTS: Final = (NUMBER, PLACE, *keys("tåget tåg det de den du ni vi jag ja han hon hindret banan linjen ordern"))
# After "då" a verb makes it a plain "then", and anything else a condition.
_THEN: Final = pattern(r"är|e|kan|\w+(?:r|de|te|ck|om)")
_OWN_SUBJECTS: Final = (NUMBER, *keys("tåget jag mig"))
_ASKING: Final = keys("vem vad hur varför")
# These may stand before a question's verb as well as before a statement's subject.
_NO_OPENING: Final = keys("hej hallå ja japp ok okej och så tack du men jo tjena tja hejsan hörru eh öh alltså god")


def _is_unknown(word: str, key: str, scene: Scene) -> bool:
    is_word = scene.railway.derived(lexicon).is_word
    return not (learnt("reports").has_seen(key) or (key,) in scene.vocabulary.words or is_word(word.lower()))


def with_places_mended(text: str, scene: Scene) -> str:
    """Return the text with each slip for a place's name put right."""
    places, tokens = scene.railway.derived(lexicon).places, tokenize(text)
    for index, token in reversed(list(enumerate(tokens))):
        is_new = token.shape is Shape.WORD and not learnt("reports").has_seen(token.key)
        found = places.slipped([token]) if is_new and not places.at(tokens, index) else None
        is_sure = found and found[0].doubt is Doubt.SLIP and len(found[0].names) == 1
        if found and is_sure and _is_unknown(token.text, token.key, scene):
            text = text[: token.start] + found[0].names[0] + text[token.end :]
    return text


class Told:
    """One try at reading a message. Its `words` are used up by it."""

    def __init__(self, text: str, scene: Scene, at_hand: AtHand) -> None:
        self.at_hand = at_hand
        self.words = Words(text, tokenize(text), Hit("", 0, -1), scene)
        # By token index.
        self._terms = terms_by_token(text, scene)
        self._places = self._find_places()
        self.terms: Terms = tuple(self._terms.values())
        # The stations that it calls, other than the speaker's own.
        self.addressed: list[str] = []
        self._address: set[int] = set()
        # The tokens that tell the step.
        self.telling: set[int] = set()

    def _find_places(self) -> dict[int, tuple[str, int]]:
        """Return each place's name and length. "Nu" is a signature only after a word such as "till"."""
        tokens, names, found = self.words.tokens, self.words.scene.railway.derived(lexicon).places, {}
        for index in [index for index, term in self._terms.items() if term == PLACE]:
            match, key = names.at(tokens, index), tokens[index].key
            is_word = match and match.length == 1 and learnt("reports").has_seen(key)
            is_dashed = any(token.shape is Shape.DASH for token in tokens[max(index - 1, 0) : index + 2])
            is_caller = self._terms.get(index + 1) == _FROM and self._terms.get(index + 2) == PLACE and index == 0
            if is_word and self._terms.get(index - 1) not in _BEFORE_PLACE and not (is_dashed or is_caller):
                self._terms[index] = key
            elif match and len(match.names) == 1:
                found[index] = match.names[0], match.length
        return found

    def has(self, listing: str) -> bool:
        return any(self.words.peek(listing, index) for index in self.words.left())

    def take_address(self, *, may_be_stretch: bool = False) -> None:
        """Take "Nykroppa, Storfors här" and "1652 här" from the start, and the speaker's name from anywhere."""
        self._take_names()
        indexes = [index for index in self._terms if index not in self._address]
        terms, forms = [self._terms[index] for index in indexes], asides("address")
        start = next((at for at in range(len(terms)) if forms.length_at(terms, at)), len(terms))
        if (
            self.at_hand.role is None
            or len(self.at_hand.stations) > 1
            or not courtesies().positions(terms).issuperset(range(start))
        ):
            return
        end = start
        while length := forms.length_at(terms, end):
            end += length
        called = [self._places.get(index, ("", 1)) for index in indexes[start:end] if self._terms[index] == PLACE]
        trains = {self.words.tokens[index].text for index in indexes[start:end] if self._terms[index] == NUMBER}
        if not trains <= {self.words.scene.own_train} or (may_be_stretch and {*terms[start:end]} <= {PLACE, "till"}):
            return
        self.addressed = [name for name, _ in called if name not in self.at_hand.stations]
        self._address.update(indexes[start:end])
        for index in indexes[start:end]:
            self._use(index)

    @property
    def message(self) -> Terms:
        """Return the terms that are no part of the address."""
        return tuple(term for index, term in self._terms.items() if index not in self._address)

    def _take_names(self) -> None:
        own, tokens = keys(self.at_hand.name), self.words.tokens
        for index, term in self._terms.items():
            is_new = term.isalpha() and not learnt("reports").has_seen(term) and not mark_at(tokens, index)
            is_led = self._terms.get(index - 1) in _BEFORE_NAME and tokens[index].text.istitle()
            # With no post there is no track to free, so "Kalle här" may be anyone.
            is_here = self._terms.get(index + 1) == "här" and self.at_hand.role is None
            is_set_off = index > 0 and (tokens[index - 1].shape is Shape.PAUSE or self._terms.get(index - 1) in _TITLES)
            is_signed = is_set_off and bool(_SURNAME.fullmatch(tokens[index].text))
            # "det är Berg som är tkl" is about someone else.
            is_other = self._terms.get(index + 1) == "som"
            if is_new and (term in own or ((is_led or is_here or is_signed) and not is_other)):
                last = index + 1 if self._terms.get(index + 1) == "här" else index
                self.words.use(index, last)
                self._address.update((index, last))

    def _use(self, index: int) -> None:
        self.words.use(index, index + self._places.get(index, ("", 1))[1] - 1)

    def train(self) -> str:
        """Take the first train that it names. "5 minuter" is none."""
        words = self.words
        for index in [index for index in words.left() if self._terms.get(index) == NUMBER]:
            if not words.peek("min, minut, minuter", index + 1) and (train := words.train_at(index)):
                words.take_before("med, på, åt, om, tåg, tåget", index)
                return train
        return words.train() if not any(term == NUMBER for term in self.terms) else ""

    def places(self) -> list[str]:
        """Return the places that are not yet taken."""
        return [name for index, (name, _) in self._places.items() if index not in self.words.taken]

    def place(self, leads: str = "") -> str:
        """Take the first place after one of the words, or with no `leads` the first place."""
        for index, (name, length) in self._places.items():
            if index not in self.words.taken and (not leads or self.words.take_at(leads, index - 1)):
                self._use(index)
                self.words.take_at("station", index + length)
                return name
        return ""

    def take_details(self, details: Collection[str]) -> None:
        """Take the places and figures that are among the details, with the words that lead them in."""
        for index in list(self.words.left()):
            if self._places.get(index, (self.words.tokens[index].key, 1))[0] in details:
                self._use(index)
                self.words.take_before("i, vid, på, mellan, från, till, mot, för, km, nr, nummer", index)

    def replace_terms(self, meant: dict[str, str]) -> None:
        self._terms = {index: meant.get(term, term) for index, term in self._terms.items()}

    def account(self, wordings: Wordings) -> None:
        """Take the words that the wordings account for."""
        tokens, scene = self.words.tokens, self.words.scene
        unknown = (term for index, term in self._terms.items() if _is_unknown(tokens[index].text, term, scene))
        self.replace_terms({term: wordings.meant_by(term) for term in unknown if term.isalpha()})
        indexes = [index for index in self._terms if index not in self._address]
        telling, beside = wordings.accounted([self._terms[index] for index in indexes])
        # A place or a train is accounted for only as one of the step's values, and "5 minuter" as a phrase.
        telling = {at for at in telling if self._terms[indexes[at]] not in (NUMBER, PLACE)}
        terms = [*(self._terms[index] for index in indexes), "ar"]
        beside |= {at for at, term in enumerate(terms) if term == "da" and _THEN.fullmatch(terms[at + 1])}
        for at in telling | beside:
            if self._terms[indexes[at]] != PLACE:
                self._use(indexes[at])
        self.telling = {indexes[at] for at in telling}

    @property
    def denies(self) -> bool:
        """Return whether a negation that is left over opens it or stands by a word that tells the step."""
        marks = {index: found[0] for index in self.words.left() if (found := mark_at(self.words.tokens, index))}
        first = next((index for index in self._terms if index not in self._address), None)
        negations = [index for index, mark in marks.items() if mark is Mark.NEGATED]
        # "inga tåg till X" forbids, and denies nothing.
        negations = [index for index in negations if self._terms.get(index + 1) not in keys("tåg trafik får")]
        return any(index + 1 in self.telling or (index == first and self._terms[index] != "nej") for index in negations)

    @property
    def is_hedged(self) -> bool:
        """Return whether a mark is left over before the step's first word or its train, as in "inte neka 11"."""
        trains = [index for index, term in self._terms.items() if term == NUMBER and index in self.words.taken]
        end = max([min(self.telling, default=0), *trains[:1]])
        return any(mark_at(self.words.tokens, index) for index in self.words.left() if index < end)

    @property
    def is_wording_whole(self) -> bool:
        """Return whether what is left over stands in another clause, or after a place that ends the wording.

        In "loket till 11 har gått" and "11 har gått varmt" it changes what the wording says.
        """
        tokens, left = self.words.tokens, set(self.words.left())
        breaks = [at for at, token in enumerate(tokens) if token.shape is Shape.PAUSE or token.key in ("och", "sa")]
        first, last = min(self.telling), max(self.telling)
        start = max((at for at in breaks if at < first), default=-1)
        end = min((at for at in (*breaks, *self._places) if at > last), default=len(tokens))
        has_subject = any(self._terms.get(at) in _OWN_SUBJECTS for at in range(start + 1, end))
        # Without a subject of its own, it goes on about whoever came before: "Kalle kom och tar över".
        return not any((start if has_subject else -1) < at < end and at not in breaks for at in left)

    def only_tells(self, wordings: Wordings) -> bool:
        """Return whether these wordings have all the words that tell the step, too."""
        terms = [self._terms[index] for index in sorted(self.telling)]
        return bool(terms) and len(wordings.accounted(terms)[0]) == len(terms)

    def also_tells(self, wordings: Wordings) -> bool:
        """Return whether the words that are left over have one of these wordings."""
        return bool(wordings.accounted([self._terms.get(index, "") for index in self.words.left()])[0])

    def asks(self, wordings: Wordings) -> bool:
        """Return whether it is a question: by its mark, or by a clause that opens with its verb."""
        tokens = self.words.tokens
        starts = [0, *(index + 1 for index, token in enumerate(tokens) if token.shape is Shape.PAUSE)]
        for start in starts:
            clause = takewhile(lambda index: tokens[index].shape is not Shape.PAUSE, range(start, len(tokens)))
            said = [index for index in clause if index in self._terms and index not in self._address]
            while said and self._terms[said[0]] in _NO_OPENING:
                del said[: courtesies().length_at([self._terms[index] for index in said], 0) or 1]
            terms = [self._terms[index] for index in said]
            # "vilket väder" is no question, and "vem kan röja" is.
            if terms[:1] and terms[0] in _ASKING:
                return True
            if len(terms) < 2 or wordings.opens_with(terms) or courtesies().length_at(terms, 0) > 1:
                continue
            if (terms[0] in wordings.verbs or opens_question(tokens, said[0])) and terms[1] in _SUBJECTS:
                return True
        return "?" in self.words.text
