"""A message read as a question about a train or the posts. For a crew, "vi" and "jag" are their train."""

from typing import Final

from handlers.language.action import View
from handlers.language.actions.orders import ShowOrders
from handlers.language.actions.posts import ShowTrain
from handlers.language.actions.train_questions import AskAboutTrain, AskSpeed, OfferPosts, ShowStaff, Topic
from handlers.language.clauses import Clause
from handlers.language.examples.learning import learnt
from handlers.language.examples.terms import NUMBER, PLACE, Terms, terms_of
from handlers.language.lexicon import lexicon
from handlers.language.phrases import Hit
from handlers.language.places import lone_place, place_after
from handlers.language.tokens import bare, keys, pattern, tokenize
from handlers.language.vocabulary import Role
from handlers.language.words import Scene, Words

_WH: Final = "var|vart|vra|när|hur|vad|vem|vilke[nt]|vilka"
_VERB: Final = (
    "är|e|har|hade|kom|kommer|gick|går|står|stod|får|fick|kan|ska|skall|måste|finns|ligger|vet|blir|blev|syns|ser"
    "|rullar|håller|hann|hinner|gäller|möter|stannar|stannade|väntar|behöver|åkte|dröjer|hörde|såg"
)
_LEAD_IN: Final = r"(?:du|men|och|så|ja|jo|ok|okej|hör\w+|ursäkta|förresten|alltså|eh|öh|säg|visa|vet du|vet ni)"
_SUBJECT: Final = r"[^ ]*[0-9]|(?:tkl|tåg|tåget|vi|jag|ni|du|de|dom|det|den|nån|någon|man|inte|\w+en|\w+et)\b"
# A verb with no subject after it tells: "har stannat", "är inne med 1652".
_ASKS: Final = pattern(
    r"\?|\b(?:undrar|status|läge\w*|position|eta|koll|kolla|hitta|väl)\b|\b(?:är|har) .* va$|^va e "
    rf"|\b(?:{_WH}) (?:{_VERB})\b|\b(?:hur|vilk\w+) \w+ (?:\w+ )?(?:{_VERB})\b"
    r"|\bvart? (?:tåg )?\S*[0-9] (?:är|bef|håller)"
    rf"|(?:^|[,.!:] )(?:{_LEAD_IN} )*(?:(?:{_WH})\b|(?:{_VERB}) (?:{_SUBJECT}))"
)
_SELF: Final = pattern(
    r"^(?:(?:det|de) (?:här )?(?:är|e) )?(?:(?:lok)?förare|tbfh|tågbefälhavare)n?(?: på)?(?: tåg)?"
    r"(?: \S*[0-9])?(?: här)?\W+|^(?:tåg )?\S*[0-9] här\W+(?=\w)"
)
# These ask for more than a yes or a no, or turn those round.
_OPEN: Final = pattern(rf"\b(?:{_WH}|inte|ej|eller)\b")
_OWN: Final = frozenset(keys("vi jag oss mig min mitt mina vår vårt våra vårat våran"))
# With a crew's own train, the labels that need no "vi".
_TERSE: Final = ("next_stop", "meets", "orders", "speed", "go", "leaves")
# Asked in a few words by someone who is on no train, these lead to a post.
_CREWS: Final = ("go", "meets", "leaves", "orders")
_FEW: Final = 4
# Any other word could lower the speed, or ask leave for something else.
_EXACTING: Final = ("speed", "go")
# Without a post, and for a train that is not at hand, the books answer these.
_BY_THE_BOOKS: Final = ("arrives", "leaves", "next_stop", "meets", "speed", "go")
_OTHER: Final = ("told", "books", "request")
# Of all the questions together, and of the likeliest.
_LEAST_SUM, _LEAST_SCORE, _SURE = 0.55, 0.35, 0.8
_MOST_TRAINS: Final = 4


def _is_harmless(term: str, scene: Scene) -> bool:
    """Return whether the questions to the books, too, take the word to say nothing."""
    word = scene.vocabulary.words.get((term,))
    return word is not None and word.role in (Role.FILLER, Role.LINK) and not (word.subject or word.label)


def _label(terms: Terms, scene: Scene) -> tuple[str, bool]:
    """Return what is asked and whether every word is known, unless other words may make it a question to the books."""
    model = learnt("trains")
    scores = {label: score for label, score in model.scores(terms).items() if label not in (*_OTHER, "small_talk")}
    label, score = next(iter(scores.items()))
    if sum(scores.values()) < _LEAST_SUM:
        return "", False
    if score < _LEAST_SCORE:
        # Where the train is answers most questions about it.
        label = "where" if NUMBER in terms else label
    own = [label, "small_talk"] if label in _EXACTING else [*scores, "small_talk"]
    unseen = [
        term for term in terms if term not in (NUMBER, PLACE, "?") and not any(term in model.words[x] for x in own)
    ]
    strange = [term for term in unseen if not _is_harmless(term, scene)]
    meanings = filter(None, (scene.vocabulary.words.get((term,)) for term in strange))
    is_for_books = any(word.subject or word.label or word.unit for word in meanings)
    most = 0 if label in _EXACTING else len(terms) // 3 if NUMBER in terms else int(score > _SURE)
    return ("", False) if is_for_books or len(strange) > most else (label, not unseen)


def _about_train(label: str, train: str, start: str, place: str, *, is_yes_or_no: bool) -> View | None:
    if label == "where":
        return ShowTrain(train)
    if label == "speed":
        return None if start or place else AskSpeed(train)
    topic = Topic.CLEARED if label in ("go", "wait") else next((each for each in Topic if each == label), None)
    return AskAboutTrain(topic, train, start, place, is_yes_or_no and label != "wait") if topic else None


def train_question(text: str, scene: Scene, at_hand: frozenset[str], *, has_post: bool) -> Clause | None:
    """Return the question that the text is, if it is one."""
    tokens = tokenize(text := _SELF.sub("", bare(text)) + "?" * ("?" in text))
    # A station may be called first, as on the telephone.
    called = scene.railway.derived(lexicon).places.at(tokens, 0)
    is_asked = bool(_ASKS.search(text) or (called and _ASKS.search(text[tokens[called.length - 1].end :].lstrip())))
    if not (is_asked or "post" in text.lower() or (scene.own_train and len(keys(text)) <= 5)):
        return None
    terms = terms_of(text, scene)
    (label, is_known), words = _label(terms, scene), Words(text, tokens, Hit("", 0, -1), scene)
    if not label or not (
        is_asked or label == "take" or (label in _TERSE and is_known and not {"vi", "jag"} & {*terms})
    ):
        return None
    trains = list(dict.fromkeys(iter(words.train, "")))[:_MOST_TRAINS]
    if called and PLACE in terms[:1]:
        words.use(0, called.length - 1)
    start = place_after(words, "från, ifrån") if PLACE in terms else ""
    place = lone_place(words)
    if label == "staff" and not (has_post or (is_known and _OPEN.search(text))):
        return None
    if label in ("staff", "take"):
        return Clause((ShowStaff(place or "".join(trains[:1])) if label == "staff" else OfferPosts(),))
    is_own = bool(scene.own_train) and (not _OWN.isdisjoint(terms) or label in _TERSE)
    if is_own and (not trains or (label in ("meets", "speed", "wait") and not _OWN.isdisjoint(terms))):
        trains = [scene.own_train]
    if (
        not (trains or (has_post and label != "orders"))
        and is_known
        and label in _CREWS
        and not _OWN.isdisjoint(terms)
        and len(terms) <= _FEW
    ):
        return Clause((ShowOrders() if label == "orders" else OfferPosts(is_for_crew=True),))
    # From a dispatcher, "får 1652 gå?" asks the neighbour for klart.
    if label in ("go", "wait") and has_post and not scene.own_train:
        return None
    if not has_post and at_hand.isdisjoint(trains) and (label in _BY_THE_BOOKS or not is_known):
        return None
    # A word that is not known may ask leave for something else than to go.
    is_yes_or_no = not _OPEN.search(text) and (is_known or label != "go")
    if label == "speed" and place_after(Words(text, words.tokens, words.cue, scene), "till, mot") == place:
        place = ""
    asked = [_about_train(label, train, start, place, is_yes_or_no=is_yes_or_no) for train in trains]
    found = tuple(filter(None, asked[:1] if label == "meets" else asked))
    return Clause(found, fault=words.fault) if found else None
