"""Whether a sentence supposes, foresees, recalls or passes on something, and so reports nothing that holds now.

A mark is one word, which a real warning often has too. These are the turns of phrase that govern a whole sentence.
"""

from typing import Final

from handlers.language.tokens import pattern

_WHO: Final = "det|de|dom|den|vi|jag|du|ni|han|hon|man|nån|någon|inte"
_SUPPOSED: Final = (
    r"(?:^|[,.!:;] |\b(?:men|och|så|ja|eh|tänk|bara|även) )(?:om|när|så fort|så snart|blir det|anta\w*)\b"
    rf"|\bom (?:{_WHO})\b|\b(?:ifall|såvida|förutsatt|skulle|vore|hypotetiskt|i så fall|i värsta fall)\b"
    r"|\b(?:dröm\w*|lol|haha\w*|skoj\w*|skämt\w*|låtsas\w*|övning\w*|övar?|tänk)\b"
    r"|(?<!order )(?<!r )\bom \w+ \w+r\b"
)
_PAST: Final = (
    r"(?<!sedan )(?<!sen )\b(?:i ?går|i förrgår|förra|i ?fjol|i \w+(?:dags|ras)|i (?:höstas|julas|påskas))\b"
    r"|\b(?:i ?morse|tog bort|läste)\b"
    r"|\b(?:förr|häromdagen|häromåret|minns|kommer \w+ ihåg|en gång|den gången|på \w+ tid(?:en)?|bruka(?:r|de)"
    r"|(?:år|veckor|månader|dagar|länge) se(?:da)?n|\w*talet|(?:år|sommaren|vintern|hösten"
    r"|våren) [0-9]{4}|när jag var)\b"
)
_WAS: Final = pattern(
    r"\b(?:låg|stod|fanns|hade|var (?:det|vi)|det var|fick (?:vi |jag )?(?:köra|stå|spärra|stänga))\b"
)
_STILL: Final = pattern(r"\b(?:nu|fortfarande|kvar|ligger|står|är|måste|precis|just|nyss)\b")
_DOUBTED: Final = (
    r"\b(?:sägs|rykt\w+|lär|påstå\w+|tydligen|enligt|hörde att|hört att|tror|trodde|(?:säger|sa|sade|berätta\w+) att"
    r"|kanske|eventuellt|möjligen|nog|troligen|förmodligen|antagligen|risk\w*|hoppas|befarar|rädd|funderar|överväger"
    r"|nästan|nära att|höll på|hotar att|ser ut att|kan (?:\S+ ){0,2}(?:bli|komma att|behöva|rasa"
    r"|falla|hända|tänkas))\b"
)
_LATER: Final = (
    r"\b(?:i ?mor(?:go|ro)?n|övermorgon|nästa (?:vecka|helg|år|månad|säsong|\w+dag)|på (?:mån|tis"
    r"|ons|tors|fre|lör|sön)dag"
    r"|i ?kväll|i eftermiddag|till (?:helgen|hösten|våren|sommaren)|senare|snart"
    r"|strax(?! \w*(?:före|efter|om|för|[rd])\b)"
    r"|om (?:en|ett|några|[0-9]+) (?:\w+ )?(?:stund|tag|kvart|\w*timm\w+|min\w*|veck\w+)|framöver"
    r"|tänker|tänkte|planera\w+|kommer (?:\w+ )?att|ska|skall)\b|(?<!^nu )(?<!^)\bblir (?:vi|det)\b"
)
_GOVERNS_ALL: Final = pattern(f"{_SUPPOSED}|{_PAST}")
_LONG_AGO: Final = pattern(_PAST)
_HEDGED: Final = pattern(_DOUBTED)
_COMING: Final = pattern(_LATER)
# What follows a whole first clause, as in "vi står med lokfel, ska försöka laga", does not undo it.
_FIRST_CLAUSE: Final = pattern(r"(?:\S+ ){3,}?\S+?(?=[,.!;] | (?:men|så) |$)")


def is_past(text: str) -> bool:
    return bool(_LONG_AGO.search(text))


def _first_clause(text: str) -> str:
    text = " ".join(text.split())
    return found[0] if (found := _FIRST_CLAUSE.match(text)) else text


def is_planned(text: str) -> bool:
    return bool(_COMING.search(_first_clause(text)))


def is_only_a_time(text: str) -> bool:
    return bool(_COMING.fullmatch(text.strip(" ,:")))


def is_unreal(text: str, *, may_be_later: bool = False) -> bool:
    """Return whether it is a condition, a guess, hearsay, a memory or, unless `may_be_later`, a plan."""
    text = " ".join(text.split())
    is_over = _WAS.search(text) and not _STILL.search(text)
    if _GOVERNS_ALL.search(text) or _HEDGED.search(_first_clause(text)) or is_over:
        return True
    return not may_be_later and is_planned(text)
