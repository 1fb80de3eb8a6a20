"""Any accepted action, spoilt by one more word, changes nothing until it is confirmed."""

import asyncio
from contextlib import AsyncExitStack

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from bot.app import open_conversation
from handlers.catalogue import catalogue
from handlers.catalogue.desk import Options
from handlers.conversation import Conversation
from handlers.dialogue.ranking import rank
from handlers.dialogue.readers import Message, Situation
from handlers.dialogue.thread import Thread
from handlers.dialogue.uploads import DocumentFile, read_upload
from handlers.documents.render import render
from handlers.documents.workbook import template_workbook
from handlers.language.action import View
from handlers.language.actions.emergencies import AddToAlarm, AnswerStop
from handlers.language.actions.make_ups import ListVehicles
from handlers.language.actions.posts import GiveDuty
from handlers.language.actions.reports import Undo
from handlers.language.actions.wagons import TellOfBrake
from handlers.language.library import Library
from handlers.replies.reply import Speaker
from knowledge.books.files.instructions import Attachment
from knowledge.books.models.prose import Instruction
from knowledge.operations.database import open_database
from tests.conftest import Chat, Clock

SCENE = (
    *("@sf jag är tkl Sf", "@nka jag är tkl Nka", "@gk jag är tkl Gk", "@tl jag är tågledare", "@f jag är förare 1652"),
    *("@vo jag är tkl Vo", "@g jag är tbfh 1702", "@h jag är tbfh 1704", "@vo nyckel ut 1702"),
    *("@sf S10 1652 Sf—Nka sth 30 ras", "@sf ja", "@sf S10 1652 Sf—Nka sth 20 ras", "@sf ja"),
    *("@tl S1 Vo—Råg till 14:00 A-arbete", "@tl inget av detta", "@tl ja"),
    *("@tl S8 förläggorder 1661 1662 i Sf från Nka", "@tl nej", "@tl ja"),
    *("@vo S1 Råg—Mlg till 14:00 A-arbete", "@vo hindrar tåg", "@vo ja", "@tl hinder Khn—Sf träd"),
    "@f vagnlista 4 st godsvagn 2 axlar 20 ton G-broms",
)
CLEARED = ("@nka klart 1654 till Nka",)
OUT = (*CLEARED, "@sf 1654 ut")
IN = (*OUT, "@nka 1654 in")
STOPPED = (*OUT, "@sf 1654 har stannat km 34")
MADE_UP = ("@x jag är tbfh 1 i bok egen", "@x tåg 1 består av Co 12, F 3")
# What comes before, and the action. A word may be added at any space; "_" joins the words of free text.
ACTIONS = [
    ((), "@sf begär 1654 till Nka"),
    ((), "@sf får 1654 gå"),
    ((), "@nka klart 1654"),
    ((), "@nka klart för tåg 1654 från Sf till Nka"),
    (OUT, "@sf då 1654 inkommit, klart 1651"),
    (CLEARED, "@sf 1654 ut"),
    (CLEARED, "@sf tåg 1654 har gått kl 12.20"),
    ((), "@sf 1654 ut till Nka ändå"),
    (OUT, "@nka 1654 in"),
    (OUT, "@nka 1654 är inne i Nka /AB"),
    (OUT, "@nka 1654 in och undan"),
    (IN, "@nka 1654 undan"),
    (OUT, "@nka 1654 in spår 2"),
    (IN, "@nka 1654 står på spår 3"),
    (IN, "@nka 1654 blir 1655"),
    ((), "@sf spärrfärd 9001 Sf—Nka"),
    (OUT, "@sf 1654 tillbaka till Sf"),
    (STOPPED, "@sf 1654 går igen"),
    (STOPPED, "@sf 1654 tillbaka i Sf"),
    (STOPPED, "@sf hjälptåg 9002 till 1654"),
    ((), "@sf order 1 lämnad till 1652"),
    (("@sf hinder km 34 träd",), "@sf hinder undanröjt km 34"),
    (("@sf hinder i Nka växelfel",), "@nka hinder undanröjt i Nka"),
    ((), "@x jag är tkl för hela banan"),
    (("@x läget",), "@x jag är tkl Lbn—Rn"),
    (("@tl tavla",), "@tl stäng tavellänkar"),
    (("@x läget",), "@x övning tkl Sf"),
    (("@x övning Sf frö 1",), "@x övning slut"),
    (("@x övning Sf frö 1",), "@x spola fram"),
    (("@sf begär 1654",), "@nka neka 1654_fullt_här"),
    (CLEARED, "@nka återkalla klart 1654"),
    (OUT, "@sf återkalla 1654 ut"),
    (IN, "@nka återkalla 1654 in"),
    ((), "@tl hinder undanröjt"),
    ((), "@tl hindret Khn—Sf är undanröjt"),
    ((), "@tl hinder undanröjt Khn—Sf"),
    ((), "@tl bandisposition 3 slut"),
    ((), "@f kvittera 1"),
    ((), "@f kvittera order 1 och 2"),
    ((), "@sf återkalla order 1_spåret_är_lagat"),
    ((), "@sf ersätt order 1"),
    ((), "@sf verkställ 4"),
    ((), "@tl medge 1"),
    ((), "@tl avslå 1_för_sent"),
    ((), "@sf rätta 1_fel_station"),
    ((), "@x jag är tkl Nd"),
    ((), "@x jag är förare 1658"),
    ((), "@gk lämna posten"),
    ((), "@f jag slutar"),
    ((), "@tl ny trafikdag nu"),
    ((), "@tl klocka 06:00 faktor 4"),
    (("@tl klocka 06:00", "@tl ny session"), "@tl ny session nu"),
    ((), "@vo nyckel ut 1704"),
    ((), "@g kvittera nyckel"),
    ((), "@g nyckel åter"),
    ((), "@tl bjud in 3 tkl"),
    ((), "@x start {invite}"),
    ((), "@tl stäng inbjudningar"),
    ((), "@tl roller 2 förare"),
    ((), "@tl ta bort medlem 3"),
    ((), "@x byt till östergötland"),
    ((), "@tl läs in {key}"),
    ((), "@tl läs inte in"),
    ((), "@tl återställ egen"),
    (("@tl bok egen",), "@tl ta bort dokument 1"),
    ((), "@f vagnlista godsvagn_2_axlar_12_ton"),
    ((), "@f lägg till godsvagn_2_axlar_12_ton"),
    (("@f stäng av broms 2",), "@f koppla in broms 2"),
    ((), "@f koppla av vagn 3"),
    (("@f stäng av broms 1",), "@f vänd tåget"),
    (MADE_UP, "@x tåg 1 består av BCo 7 och F 3"),
    (MADE_UP, "@x spara tåg 1 som_rött"),
    ((*MADE_UP, "@x spara som rött"), "@x ta bort tågsätt rött"),
    (MADE_UP, "@x bromsprov 1 utfört"),
    (("@x jag är tågledare i bok egen", "@x i dag gäller grön"), "@x i dag gäller kalendern"),
    ((), "@f bromsprov 1652 är klart"),
    (("@f felanmälan: trasig dörr",), "@sf fel 1 åtgärdat"),
    (("@f felanmälan: trasig dörr", "@f fel 1 åtgärdat"), "@sf fel 1 kvarstår"),
    (("@f vi blir sena",), "@sf 1652 är i tid igen"),
    (("@f larm",), "@sf kvittera larm"),
    (("@f larm",), "@sf avsluta larmet"),
    (("@sf stoppa 1652",), "@sf häv stopp 1652"),
]
# These take any text, and grant nothing.
TEXTS = [
    *(((), f"@f {text}") for text in ("meddela tkl: hej", "anteckna: regn", "felanmälan: dörr", "tillbud: halka")),
    (("@f meddela Sf: hej",), "@sf svara: hej"),
    ((), "@sf 1652 blir 5 min sen"),
    *(((), text) for text in ("@f larm", "@sf stoppa 1652")),
    (("@f larm",), "@f falsklarm"),
    ((), "@f bromsprov 1652 underkänt"),
]
MARKS = st.sampled_from(
    [
        *("inte", "ej", "aldrig", "inte än", "knappast"),
        *("imorgon", "i morgon", "sen", "om en timme", "på fredag", "efter lunch", "snart", "kl 23:50"),
        *("om det går", "ifall det behövs", "när växeln ligger rätt", "förutsatt att allt är bra", "kanske"),
        *("enligt föraren", "tror jag", "sägs det", "va", "eller hur"),
    ]
)
# No vowels, so that it is no Swedish word, and too long for a signature.
UNKNOWN = st.text("bcdfghjqwxz", min_size=5, max_size=8)


class Railway:
    def __init__(self, runner, stack, conversation):
        self.stack, self._copies = stack, {}
        self.run, self.db = runner.run, conversation.db
        self.say = Chat(
            Conversation(conversation.shelf, conversation.db, Clock(), Options(web_url="http://tkl.test")), None
        )
        self.names = self.run(self._set_up())

    async def _set_up(self):
        file = read_upload(Speaker("", "", "", True), "importera egen", "", render(template_workbook()), self.shelf)
        for _ in range(2):
            await self.say("", user="tl", upload=file)
            await self.say("@tl ja", "@tl bok sj7-1940")
        document = Attachment([Instruction(document="Depån", text="Porten låses.")])
        await self.say("", user="tl", upload=DocumentFile(document, "egen"))
        invite = (await self.say(*SCENE, "@tl bjud in")).data["invite"]
        return {"invite": invite, "key": (await self.say("", user="tl", upload=file)).choices[0].split()[-1]}

    @property
    def shelf(self):
        return self.say.conversation.shelf

    async def _after(self, before):
        """Return a chat over a copy of the railway where the lines have been said, and what is then stored."""
        if before not in self._copies:
            path = self.db.path.with_name(f"{len(self._copies)}.db")
            await self.db.run("VACUUM INTO ?", str(path))
            db, own = await self.stack.enter_async_context(open_database(path)), self.say.conversation
            say = Chat(Conversation(own.shelf, db, Clock(), own.options), None)
            await say("@tl läget", *before)
            self._copies[before] = say, await stored(db)
        return self._copies[before]

    def changes(self, before, line):
        """The reply, and the tables that the line changes. Afterwards all is as it was."""

        async def attempt():
            say, old = await self._after(tuple(before))
            async with (db := say.conversation.db).unchanged():
                reply = await say(line.replace("_", " ").format(**self.names))
                return reply, {table for table, rows in (await stored(db)).items() if rows != old[table]}

        return self.run(attempt())


async def stored(db):
    """All but the open question and the list of messages that were not understood."""
    tables = [name for (name,) in await db.run("SELECT name FROM sqlite_schema WHERE type = 'table'")]
    kept = set(tables) - {"threads", "misses"}
    return {table: [tuple(row) for row in await db.run(f"SELECT * FROM {table}")] for table in kept}


@pytest.fixture
def railway(data):
    with asyncio.Runner() as runner:
        stack = AsyncExitStack()
        yield Railway(runner, stack, runner.run(stack.enter_async_context(open_conversation(data))))
        runner.run(stack.aclose())


def test_every_kind_of_action_is_listed_and_acts_at_once(railway):
    situation, kinds = Situation(Library(railway.shelf, railway.shelf.default), Thread()), set()
    for before, line in [*ACTIONS, *TEXTS, ((), "@sf hinder Sf—Nka"), ((), "@sf ras Sf—Nka"), (OUT, STOPPED[-1])]:
        assert railway.changes(before, line)[1], line
        text = line.partition(" ")[2].replace("_", " ").format(**railway.names)
        heard = railway.run(rank(Message(text), situation))
        kinds |= {type(action) for clause in heard.request.clauses for action in clause.actions}
    assert kinds == {
        kind
        for kind in catalogue().does
        if not issubclass(kind, View | Undo | AddToAlarm | AnswerStop | TellOfBrake | ListVehicles | GiveDuty)
    }


def spoilt(line, word, position, *, has_free_text):
    user, *words = line.split(" ")
    words.insert(position % (len(words) + (not has_free_text)), word)
    return " ".join([user, *words])


@settings(max_examples=900)
@given(st.sampled_from(ACTIONS), MARKS | UNKNOWN, st.integers(0, 9))
def test_a_spoilt_action_changes_nothing(railway, action, word, position):
    before, line = action
    # A request and a refusal grant nothing, and go on a likely reading.
    assume(line.split()[1] not in ("begär", "får", "neka") or set(word) & set("aeiouåäö"))
    changed = spoilt(line, word, position, has_free_text="_" in line)
    reply, tables = railway.changes(before, changed)
    assert (tables, reply.notices) == (set(), ()), changed


@given(
    st.sampled_from(["@sf återkalla order 1", "@sf återkalla order 1 och 2", "@tl avslå 1", "@sf rätta 1"]), st.data()
)
def test_a_mark_is_no_reason(railway, line, data):
    word = data.draw(MARKS | UNKNOWN if "återkalla" in line else st.sampled_from(["inte", "imorgon", "om det går"]))
    assert railway.changes((), f"{line} {word}")[1] == set()


@given(st.sampled_from(["@sf hinder Sf—Nka", "@f hinder Sf—Nka bron_är_borta"]), MARKS | UNKNOWN, st.integers(0, 9))
def test_a_spoilt_hinder_is_still_recorded(railway, line, word, position):
    changed = spoilt(line, word, position, has_free_text=False)
    reply, tables = railway.changes((), changed)
    if word in ("va", "eller hur"):
        assert tables or reply.status == "ask", changed
    else:
        assert (reply.text.startswith("Hinder Storfors—Nykroppa"), "lines" in tables) == (True, True), changed


async def test_a_forms_name_is_no_number(say):
    await say("jag är tkl Sf", "@cia jag är förare 1652", "S10 1652 Sf—Nka 30 km/h spårarbete", "ja")
    assert "återkalla order 1?" in (await say("återkalla S10 nr 1")).text
    assert "är en S10, inte en S11" in (await say("@cia kvittera S11 nr 1")).text
    assert (await say("@cia kvittera S10 nr 1")).data == {"acknowledged": 1}
