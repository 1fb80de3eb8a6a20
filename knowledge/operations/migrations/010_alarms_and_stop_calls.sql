-- What an alarm blocks stands among its railway's claims, under its number.
CREATE TABLE alarms (
    railway      TEXT NOT NULL,
    number       INTEGER NOT NULL,
    person_id    INTEGER NOT NULL REFERENCES people,
    post         TEXT NOT NULL,
    at           TEXT NOT NULL,
    -- When the sender last added to it.
    heard_at     TEXT NOT NULL,
    whereabouts  TEXT NOT NULL,
    -- JSON lists: the sender's messages, and the posts that have answered.
    words        TEXT NOT NULL,
    answered_by  TEXT NOT NULL,
    is_withdrawn INTEGER NOT NULL,
    remind_at    TEXT,
    reminders    INTEGER NOT NULL,
    ended_at     TEXT,
    PRIMARY KEY (railway, number)
);

CREATE INDEX open_alarms ON alarms (person_id) WHERE ended_at IS NULL;

CREATE TABLE stop_calls (
    railway   TEXT NOT NULL,
    number    INTEGER NOT NULL,
    person_id INTEGER NOT NULL REFERENCES people,
    post      TEXT NOT NULL,
    at        TEXT NOT NULL,
    -- Empty for all trains.
    train     TEXT NOT NULL,
    reason    TEXT NOT NULL,
    -- A JSON list of the trains whose crews have said that they stand.
    standing  TEXT NOT NULL,
    remind_at TEXT,
    reminders INTEGER NOT NULL,
    ended_at  TEXT,
    PRIMARY KEY (railway, number)
);

CREATE INDEX open_stop_calls ON stop_calls (railway) WHERE ended_at IS NULL;
