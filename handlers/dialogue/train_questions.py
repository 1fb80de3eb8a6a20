"""A message read as a question about a train or the posts. For a crew, "vi" and "jag" are their train."""

from collections.abc import Sequence
from itertools import islice
from typing import Final

from handlers.language.action import View
from handlers.language.actions.orders import ShowOrders
from handlers.language.actions.posts import ShowLine, ShowTrain
from handlers.language.actions.reports import ReportIn, ReportOut
from handlers.language.actions.train_questions import AskAboutTrain, AskSpeed, OfferPosts, ShowStaff, Topic
from handlers.language.clauses import Clause
from handlers.language.examples.learning import learnt
from handlers.language.examples.terms import NUMBER, PLACE, Terms, terms_of
from handlers.language.lexicon import lexicon
from handlers.language.phrases import Hit
from handlers.language.places import lone_place, place_after
from handlers.language.tokens import bare, keys, pattern, tokenize
from handlers.language.unreal import is_past
from handlers.language.vocabulary import Role
from handlers.language.words import Scene, Words
from handlers.replies.interrupts import Choose

_WH: Final = "varför|var|vart|vra|när|hur|vad|vem|vilke[nt]|vilka"
_VERB: Final = (
    "är|e|har|hade|kom|kommer|gick|går|står|stod|får|fick|kan|ska|skall|måste|finns|ligger|vet|blir|blev|syns|ser"
    "|rullar|håller|hann|hinner|gäller|möter|stannar|stannade|väntar|behöver|åkte|dröjer|hörde|såg"
)
_LEAD_IN: Final = r"(?:du|men|och|så|ja|jo|ok|okej|hör\w+|ursäkta|förresten|alltså|eh|öh|säg|visa|vet du|vet ni)"
_SUBJECT: Final = (
    r"\S*[0-9]|(?-i:[A-Z])|(?:klart givet|hela|allt"
    r"|tkl|tåg|tåget|vi|jag|ni|du|de|dom|det|den|nån|någon|man|inte|\w+e[nt])\b"
)
# A verb with no subject after it tells: "har stannat", "är inne med 1652".
_ASKS: Final = pattern(
    r"\?|\b(?:undrar|status|läge\w*|position|eta|nyheter|hört|koll|kolla|hitta)\b|[0-9] vart?$"
    r"|[0-9] (?:är|har|står) (?:väl|.* va$)|^va e "
    rf"|\b(?:{_WH}) (?:{_VERB})\b|\b(?:hur|vilk\w+) \w+ (?:\w+ )?(?:{_VERB})\b"
    r"|\b(?:klara?|redo|färdiga?|ombord) (?:får|kan|har) (?:vi|jag)\b"
    r"|\bvart? (?:tåg )?\S*[0-9] (?:är|bef|håller)"
    rf"|(?:^|[,.!:] )(?:{_LEAD_IN} )*(?:(?:{_WH})\b|(?:{_VERB}) (?:{_SUBJECT}))"
)
_ASKS_STATE: Final = pattern(
    r"(?:är|e|har) (?:inte )?(?:hela )?(?:tåg )?\S*[0-9]|(?:tåg )?\S*[0-9] (?:är|har) [^,.]*\?$"
)
# In a report, the number after "om" is of minutes.
_ABOUT: Final = pattern(r"\bom (?=[0-9]+\b(?! min))")
_MINUTES: Final = pattern(r"\b[0-9]+ min(?:uter|ut)?\b")
_OPENS: Final = pattern(rf"(?:{_WH})\b|(?:{_VERB}) (?:{_SUBJECT})")
_TRAIN_FIRST: Final = pattern(r"(?:tåg\w* )?\S*[0-9]|vi\b|jag\b")
# The train is not what is asked about, or nothing is.
_ABOUT_ELSE: Final = pattern(
    r"\b(?:var|vart|hur|när) (?!kan |ser |hittar )\w+ man\b|(?<!om )\b(?:jag|vi) vet (?!inte|ej)|\bvet redan\b"
    r"|\b(?:inte|ej) (?:veta|undra\w*|fråga\w*)\b|\b(?:undrar|frågar|bryr mig) inte\b"
    r"|\bvart? (?:\w+[dt]es|ska \S+ (?!möt)\w+as)\b|\b(?:jag|vi) (?:berättade|sa|sade|talade om|visade)\b"
)
_PLAIN_LENGTH: Final = 80
_SELF: Final = pattern(
    r"^(?:(?:det|de) (?:här )?(?:är|e) )?(?:(?:lok)?förare|tbfh|tågbefälhavare)n?(?: på)?(?: tåg)?"
    r"(?: \S*[0-9])?(?: här)?\W+|^(?:tåg )?\S*[0-9] här\W+(?=\w+ (?:vi|jag)\b)"
)
# These ask for more than a yes or a no, or turn those round.
_OPEN: Final = pattern(rf"\b(?:{_WH}|inte|ej|eller)\b")
_OWN: Final = frozenset(keys("vi jag oss mig min mitt mina vår vårt våra vårat våran"))
# With a crew's own train, the labels that need no "vi".
_TERSE: Final = ("next_stop", "meets", "orders", "speed", "go", "leaves")
# Asked in a few words by someone who is on no train, these lead to a post.
_CREWS: Final = ("go", "meets", "leaves")
_FEW: Final = 4
# Any other word could lower the speed, or ask leave for something else.
_EXACTING: Final = ("speed", "go")
# Without a post, and for a train that is not at hand, the books answer these.
_BY_THE_BOOKS: Final = ("arrives", "leaves", "next_stop", "meets", "speed", "go")
_OTHER: Final = ("told", "books", "request")
# Of all the questions together, and of the likeliest.
_LEAST_SUM, _LEAST_SCORE, _SURE = 0.55, 0.35, 0.8
_MOST_TRAINS, _MOST_WORDS = 4, 40


def _is_harmless(term: str, scene: Scene) -> bool:
    """Return whether the questions to the books, too, take the word to say nothing."""
    word = scene.vocabulary.words.get((term,))
    return word is not None and word.role in (Role.FILLER, Role.LINK) and not (word.subject or word.label)


def _unseen(terms: Terms, label: str) -> list[str]:
    """Return the words that no example of such a question has."""
    words = learnt("trains").words
    labels = [label, "small_talk"] if label in _EXACTING else [each for each in words if each not in _OTHER]
    return [term for term in terms if term not in (NUMBER, PLACE, "?") and not any(term in words[x] for x in labels)]


def _label(terms: Terms, scene: Scene, *, is_dispatcher: bool) -> str:
    """Return what is asked, unless other words may make it a question to the books."""
    # From a dispatcher, "får 1652 gå?" asks the neighbour for klart.
    others = (*_OTHER, "small_talk", *(("go", "wait") if is_dispatcher else ()))
    scores = {label: score for label, score in learnt("trains").scores(terms).items() if label not in others}
    label, score = next(iter(scores.items()))
    if sum(scores.values()) < _LEAST_SUM:
        return ""
    strange = [term for term in _unseen(terms, label) if not _is_harmless(term, scene)]
    meanings = filter(None, (scene.vocabulary.words.get((term,)) for term in strange))
    is_for_books = any(word.subject or word.label or word.unit for word in meanings)
    if NUMBER in terms and score < (_LEAST_SUM if strange else _LEAST_SCORE) and label not in _EXACTING:
        # Where the train is answers most questions about it.
        label = "where"
    is_own = score > _SURE and not {*_OWN, "taget"}.isdisjoint(terms)
    most = 0 if label in _EXACTING else len(terms) // 3 if NUMBER in terms else int(is_own)
    return "" if is_for_books or len(strange) > most else label


def _whose(label: str, terms: Terms, named: list[str], own_train: str) -> list[str]:
    """Return the trains that are asked about. In "var möter vi 1651" it is the crew's own."""
    says_we = not _OWN.isdisjoint(terms)
    is_own = (says_we and label in ("meets", "speed", "wait")) if named else (says_we or label in _TERSE)
    return [own_train] if own_train and is_own else named[:1] if label == "meets" else named


def _asked(label: str, terms: Terms, words: Words, at_hand: frozenset[str], *, has_post: bool) -> list[View]:
    """Return what the speaker asks for, which is nothing where the books or a colleague should answer."""
    own_train, is_known, is_open = words.scene.own_train, not _unseen(terms, label), bool(_OPEN.search(words.text))
    named = list(dict.fromkeys(islice(iter(words.train, ""), _MOST_TRAINS)))
    start = place_after(words, "från, ifrån") if PLACE in terms else ""
    towards = place_after(words, "till, mot") if PLACE in terms and label == "speed" else ""
    place, trains = "" if towards else lone_place(words), _whose(label, terms, named, own_train)
    if label == "staff":
        return [ShowStaff(place or "".join(named[:1]))] if has_post or (is_known and is_open) else []
    if not trains and is_known and len(terms) <= _FEW and not _OWN.isdisjoint(terms):
        is_crews = label in _CREWS and not has_post
        return [ShowOrders()] if label == "orders" else [OfferPosts(is_for_crew=True)] if is_crews else []
    if not trains and has_post and is_known and label == "where" and "taget" in terms:
        return [ShowTrain(own_train) if own_train else ShowLine()]
    if not has_post and at_hand.isdisjoint(trains) and (label in _BY_THE_BOOKS or not is_known):
        return []
    if label == "where":
        return [ShowTrain(train) for train in trains]
    if label == "speed":
        return [] if start or place else [AskSpeed(train) for train in trains]
    topic = Topic.CLEARED if label in ("go", "wait") else Topic(label)
    # A word that is not known may ask leave for something else than to go.
    is_yes_or_no = not is_open and label != "wait" and (is_known or label != "go")
    return [AskAboutTrain(topic, train, start, place, is_yes_or_no) for train in trains]


def _as_question(clauses: Sequence[Clause], text: str) -> Clause | None:
    """Return a report that is put as a question as that question, whatever its other words."""
    action = clauses[0].actions[0] if len(clauses) == 1 else None
    if (
        not isinstance(action, ReportIn | ReportOut)
        or isinstance(clauses[0].fault, Choose)
        or not _ASKS_STATE.match(text)
    ):
        return None
    return Clause((AskAboutTrain(Topic.IN if isinstance(action, ReportIn) else Topic.OUT, action.train),))


def _is_command(clause: Clause, text: str) -> bool:
    """Return whether a question mark is all that keeps it from being a command, as in "rätta 4 12.45?"."""
    is_whole = clause.is_anchored and not (clause.leftover or clause.fault)
    return is_whole and not (_OPENS.match(text) or _TRAIN_FIRST.match(text))


def is_plainly_asked(text: str, scene: Scene) -> bool:
    """Return whether it opens as a question, and the examples know it well. No report may then take it."""
    if not _OPENS.match(text := bare(text)) or len(text) > _PLAIN_LENGTH or "," in text:
        return False
    label, score = next(iter(learnt("trains").scores(terms := terms_of(text, scene)).items()))
    # "har du klart för 1652" may ask for one.
    is_request = label == "cleared" and not {"du", "ni"}.isdisjoint(terms)
    return score > _SURE and label not in _OTHER and not is_request and not _unseen(terms, label)


def train_question(
    text: str, scene: Scene, clauses: Sequence[Clause], at_hand: frozenset[str], *, has_post: bool
) -> Clause | None:
    """Return the question that the text is, if it is one. `clauses` are what it is as an action."""
    if len(keys(text)) > _MOST_WORDS or _ABOUT_ELSE.search(text) or is_past(text):
        return None
    if any(_is_command(each, text) for each in clauses):
        return None
    text = _SELF.sub("", bare(text)) + "?" * ("?" in text)
    # A station may be called first, as on the telephone.
    if called := scene.railway.derived(lexicon).places.at(tokens := tokenize(text), 0):
        rest = text[tokens[called.length - 1].end :].lstrip(" ,:")
        text = rest if _ASKS.match(rest) else text
    is_asked = bool(_ASKS.search(text))
    if not (is_asked or "post" in text.lower() or (scene.own_train and len(keys(text)) <= _FEW + 1)):
        return None
    label = _label(terms := terms_of(text, scene), scene, is_dispatcher=has_post and not scene.own_train)
    if label == "take":
        return Clause((OfferPosts(),))
    is_terse = label in _TERSE and not _unseen(terms, label) and {"vi", "jag"}.isdisjoint(terms)
    is_terse = is_terse and not learnt("trains").words["small_talk"].issuperset(terms)
    text = _MINUTES.sub("", _ABOUT.sub("om tåg ", text))
    words = Words(text, tokenize(text), Hit("", 0, -1), scene)
    asked = _asked(label, terms, words, at_hand, has_post=has_post) if label and (is_asked or is_terse) else []
    return Clause(tuple(asked), fault=words.fault) if asked else _as_question(clauses, text)
