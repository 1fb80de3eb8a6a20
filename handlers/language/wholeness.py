"""Whether a report leaves room for doubt that the whole train has come, with its tail signal (§ 59:2)."""

import re
from typing import Final

_VEHICLE: Final = r"\w*(?:vagn(?:en|ar|arna)?|fordon(?:et|en)?|finka[n]?|boggi(?:n|er)?|tralla[n]?)"
_TAIL: Final = r"(?:slut|bak|tågsluts?)(?:signal|skärm|lykt|lamp|tavl|skylt|ljus|märk)\w*"
# Any mention of these is a doubt, unless it only vouches for the train.
_PARTS: Final = re.compile(
    rf"\b(?:{_VEHICLE}|{_TAIL}|(?:tåg)?slutet|baktill|bakänd\w*|skylt\w*|\w*slang\w*|svans\w*|bakdel\w*|framdel\w*|tågdel\w*|kopp(?:el|let)\w*)\b"
)
_VOUCHING: Final = re.compile(
    rf"\b(?:med|m) (?:(?:alla|samtliga|sina) )+(?:[0-9]+ )?{_VEHICLE}\b|\b(?:med|m) {_TAIL}"
    rf"|\b(?:såg|ser|sett|kollat|kontrollerat|iakttagit) {_TAIL}|\bsvansen (?:i behåll|med)\b"
    rf"|\bsista {_VEHICLE} har (?:{_TAIL}|lykta)"
    rf"|\b(?:(?:alla|samtliga|sista) {_VEHICLE}|{_TAIL}) (?:är |var )?"
    r"(?:med|me|ok|okej|på plats|finns|sedd|iakttagen|kontrollerad|lyser|sitter(?: där| på|$))\b"
)
_HEDGES: Final = re.compile(r"\b(?:inte|ej|icke|inga|ingen|utom|förutom|nästan|osäker\w*|kanske|tror|om|men)\b|\?")
_LOSSES: Final = re.compile(
    r"\b(?:sakna\w*|fattas|fattades|tappa\w*|lossna\w*|loss|isär|avsli\w*|avkoppla\w*|itu|dela[td]|tågdelning"
    r"|halva|halvt|hälften|delvis|resten|ofullständig\w*|[io]n?komplett|för kort|kortare"
    r"|(?:en|första|främre|bakre) del(?:en)?|delar av|gått av|gick av"
    r"|(?:bara|endast|enbart) (?:med )?lok\w*|ensamt lok|loket ensamt"
    r"|kvar (?:där )?(?:ute|på (?:linjen|sträckan|banan|vägen)|vid km)"
    r"|(?:inte|ej|icke) (?:\w+ ){0,2}(?:helt|hel|hela|komplett|fullständigt|allt))\b"
)


def doubts_wholeness(text: str) -> bool:
    text = re.sub(r"\b(?:inget|ingenting) (?:saknas|fattas)\b", "", text.lower())
    unvouched = text if _HEDGES.search(text) else _VOUCHING.sub(" ", text)
    return bool(_PARTS.search(unvouched) or _LOSSES.search(text))
