"""An oracle that never looks at the line: what each crew believes that it holds, from what was said to whom.

A klart reaches its crew however it was given. It is taken away only by the train coming in, or by words that reach
that crew's own chat.
"""

import re
from collections import defaultdict
from itertools import combinations

from handlers.replies.reply import Urgency

POST = re.compile(r"Du är (?:nu |redan )?förare (\d+)")
ENDED = re.compile(r"Klart (\d+) till (\w+) (?:gäller inte längre|återkallas)")
NOW_HOLDS = re.compile(r"Nu gäller klart (\d+) till (\w+)")
ALARM_OVER = re.compile(r"^Larm (\d+) är slut")
STOP = re.compile(r"^STOPP för (?:tåg )?(\w+)")
STOP_OVER = re.compile(r"^Stoppet för (?:tåg )?(\w+).* är hävt")


class Beliefs:
    def __init__(self, km):
        self.km = km
        self.driving = {}
        # By train: its ways as pairs of km, those that wait for another train, and those that it has no klart for.
        self.holds, self.promised, self.astray = defaultdict(set), defaultdict(set), defaultdict(set)
        # Pairs of trains that were declared to share a track.
        self.declared = set()
        # Trains that may come back by the track that they went out on, each with that way.
        self.halted = set()
        # The km that each open alarm was said to block, and the trains that are called to stop ("alla" for all).
        self.alarms, self.stopped = {}, set()
        # Klart that were given against one of those, and that crews were left believing in.
        self.breaches = []

    def hear(self, speaker, reply):
        texts = [(speaker, reply.text), *((notice.name, notice.text) for notice in reply.notices)]
        for user, text in texts:
            if post := POST.search(text):
                self.driving = {u: t for u, t in self.driving.items() if t != post[1]} | {user: post[1]}
            for train, place in ENDED.findall(text):
                if self.driving.get(user) == train or train not in self.driving.values():
                    for ways in (self.holds, self.promised):
                        ways[train] = {way for way in ways[train] if way[1] != self.km[place]}
        for train, place in NOW_HOLDS.findall(reply.text):
            self.holds[train] |= {way for way in self.promised[train] if way[1] == self.km[place]}
        for step in reply.data.get("steps", [reply.data]):
            if "report" in step:
                self.report(step, speaker, reply)
        self.hear_emergency(speaker, reply)

    def hear_emergency(self, speaker, reply):
        for number in ALARM_OVER.findall(reply.text):
            del self.alarms[int(number)]
        if "blocked" in reply.data:
            self.alarms[reply.data["alarm"]] = [sorted(self.km[end] for end in way) for way in reply.data["blocked"]]
        self.stopped = (self.stopped | {*STOP.findall(reply.headline)}) - {*STOP_OVER.findall(reply.headline)}
        for step in reply.data.get("steps", [reply.data]):
            if step.get("report") in ("clear", "clear_when_in", "clear_anew"):
                self.check(step["train"], (self.km[step["from"]], self.km[step["to"]]), reply)
        if "blocked" in reply.data or STOP.search(reply.headline):
            warned = {speaker, *(notice.name for notice in reply.notices if notice.urgency is Urgency.DANGER)}
            for train in (train for user, train in self.driving.items() if user not in warned):
                for way in self.holds[train] - self.astray[train] if "upprepat" not in reply.headline else ():
                    self.check(train, way, reply)

    def check(self, train, way, reply):
        low, high = sorted(way)
        blocks = [block for blocks in self.alarms.values() for block in blocks]
        is_blocked = any(low <= a <= high if a == b else max(low, a) < min(high, b) for a, b in blocks)
        if is_blocked or self.stopped & {train, "alla"}:
            self.breaches.append((train, way, reply.text))

    def report(self, step, speaker, reply):
        train, way, kind = step["train"], (self.km[step["from"]], self.km[step["to"]]), step["report"]
        if kind in ("back", "stopped"):
            self.halted.add((train, way))
        elif kind in ("clear", "out"):
            self.halted.discard((train, way[::-1]))
        elif kind == "undo_in" and (train, way[::-1]) in self.halted:
            way = way[::-1]
        if kind == "clear_when_in":
            self.promised[train] = {way}
        elif kind in ("clear", "clear_anew", "trip") or (kind in ("out", "undo_in", "stopped") and way[0] != way[1]):
            if step["deviation"] and way not in self.holds[train]:
                self.astray[train].add(way)
            self.holds[train].add(way)
            if step["deviation"] and kind != "clear":
                self.declare(train, speaker, reply)
        elif kind == "undo_out" and way in self.astray[train]:
            self.holds[train].discard(way)
            self.astray[train].discard(way)
        elif kind == "in":
            self.come_in(train, way)

    def declare(self, train, speaker, reply):
        """A deviation excuses a shared track only towards a crew that it has alarmed."""
        alarmed = {speaker, *(notice.name for notice in reply.notices if notice.urgency is Urgency.DANGER)}
        unwarned = {other for user, other in self.driving.items() if user not in alarmed}
        self.declared |= {frozenset((train, other)) for other in self.holds if other not in unwarned}

    def come_in(self, train, came):
        low, high = sorted(came)
        left = set()
        for start, end in self.holds[train]:
            if max(start, end) <= low or high <= min(start, end):
                left.add((start, end))
            elif not low <= end <= high:
                left.add((came[1], end))
        # It has passed what lay behind.
        behind = came[0]
        while passed := next((way for way in left if way[1] == behind != came[1] != way[0]), None):
            left.remove(passed)
            behind = passed[0]
        self.holds[train] = left
        self.astray[train] &= left
        if not left:
            self.declared = {pair for pair in self.declared if train not in pair}

    def clashes(self, double_from_km, crews=("7", "8", "9")):
        """Assistance runs under other numbers than those of the `crews`."""
        found = []
        for one, other in combinations(crews, 2):
            for ours in self.holds[one] if frozenset((one, other)) not in self.declared else ():
                for theirs in self.holds[other]:
                    low, high = max(min(ours), min(theirs)), min(max(ours), max(theirs))
                    is_opposed = (ours[0] < ours[1]) != (theirs[0] < theirs[1])
                    if low < high and not (is_opposed and double_from_km is not None and low >= double_from_km):
                        found.append((one, ours, other, theirs))
        return found
