from knowledge.books.files.reader import from_files, read_source
from knowledge.books.lookups.conflicts import MOST_CONFLICTS, conflicts
from knowledge.books.lookups.timetable import clock


def found(*runs, **tables):
    """A run is "train: place/track arrival-departure, …" on the line A, B, C, D, with 5 km between places."""
    rows = ["train,place,track,arrival,departure"]
    for train, calls in (run.split(": ") for run in runs):
        for where, times in map(str.split, calls.split(", ")):
            place, _, track = where.partition("/")
            rows.append(f"{train},{place},{track},{times.split('-')[0]},{times.split('-')[-1]}")
    files = {"places": "name,km\nA,0\nB,5\nC,10\nD,15", "calls": "\n".join(rows), **tables}
    book, _ = read_source("x", from_files({f"{name}.csv": text.encode() for name, text in files.items()}), {})
    return [
        f"{'+'.join(c.trains)} {'—'.join(c.places)}{c.track} {clock(c.start)}-{clock(c.end)}" for c in conflicts(book)
    ]


def test_opposing_and_following_trains_conflict_on_single_track():
    assert found("1: A 10:00, B 10:10", "2: B 10:05, A 10:15") == ["1+2 A—B 10:05-10:10"]
    assert found("1: A 10:00, B 10:10", "3: A 10:09, B 10:19") == ["1+3 A—B 10:09-10:10"]


def test_a_train_may_leave_in_the_minute_that_the_other_arrives():
    assert found("1: A 10:00, B/1 10:10, C 10:20", "2: C 09:55, B/2 10:05-10:10, A 10:20") == []


def test_double_track_has_room_for_both():
    runs = "1: A 10:00, B 10:10, C 10:20", "2: B 10:05, A 10:15", "4: C 10:15, B 10:25"
    assert found(*runs, double_tracks="start,end\nA,B") == ["1+4 B—C 10:15-10:20"]


def test_trains_that_skip_places_conflict_once_on_all_that_they_share():
    assert found("1: A 10:00, D 10:30", "2: D 10:10, A 10:40") == ["1+2 A—D 10:10-10:30"]


def test_a_passing_train_may_meet_one_that_waits_but_not_one_that_has_left():
    assert found("1: A 10:00, C 10:20", "2: C 09:58, B 10:08-10:09, A 10:19") == []
    assert found("1: A 10:00, C 10:20", "2: C 09:52, B 10:02, A 10:12") == ["1+2 A—B 10:02-10:07"]
    assert found("1: A 10:00, D 10:30", "2: B 10:20, A 10:29") == []


def test_a_conflict_is_found_across_midnight():
    assert found("1: A 23:55, B 00:10", "2: B 00:05, A 00:20") == ["1+2 A—B 00:05-00:10"]
    assert found("1: A 23:50, B 00:10", "2: B 23:55, A 00:20") == ["1+2 A—B 23:55-00:10"]
    assert found("1: A 23:40, B 23:50-00:10, C 00:20", "2: C 00:15, B 00:25") == ["1+2 B—C 00:15-00:20"]


def test_two_trains_on_one_station_track():
    assert found("1: A 10:00, B/1 10:10-10:15, C 10:25", "2: C 10:02, B/1 10:12-10:14, A 10:24") == [
        "1+2 B1 10:12-10:14"
    ]
    assert found("1: A 10:00, B/1 10:10-10:15, C 10:25", "2: C 10:05, B/1 10:15, A 10:25") == ["1+2 B1 10:15-10:15"]
    assert found("1: A 10:00, B/1 10:05-10:15, C 10:25", "3: A 10:06, B/1 10:15-10:30, C 10:40") == []


def test_a_train_that_becomes_the_next_one_is_not_in_its_way():
    assert found("1: A 10:00, B/1 10:10-10:30", "2: B/1 10:20-10:30, A 10:40") == []


def test_the_search_ends_where_everything_conflicts():
    assert len(found(*(f"{train}: A 10:00, B 10:10" for train in range(1, 500)))) == MOST_CONFLICTS


def test_trains_that_never_run_on_the_same_day_do_not_conflict():
    def on(first, second, runs=("1: A 10:00, B 10:10", "2: B 10:05, A 10:15")):
        return len(found(*runs, trains=f"train,days\n1,{first}\n2,{second}"))

    assert (on("lör", "sön"), on("lör sön", "sön"), on("lör", ""), on("6/6", "7/6")) == (0, 1, 1, 0)
    assert (on("lör", "2026-07-04"), on("lör", "2026-07-05"), on("lör", "5/7")) == (1, 0, 1)
    assert (on("M-F", "SoH"), on("lör sön", "SoH")) == (0, 1)
    past_midnight = "1: A 23:55, B 00:10", "2: B 00:05, A 00:20"
    assert (on("lör", "sön", past_midnight), on("lör", "lör", past_midnight)) == (1, 0)
