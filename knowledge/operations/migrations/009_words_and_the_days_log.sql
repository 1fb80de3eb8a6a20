-- A word to a colleague. `address` and `sender_address` are JSON; the latter is NULL for someone with no post.
CREATE TABLE words (
    id             INTEGER PRIMARY KEY AUTOINCREMENT,
    railway        TEXT NOT NULL,
    person_id      INTEGER NOT NULL REFERENCES people,
    post           TEXT NOT NULL,
    sender_address TEXT,
    address        TEXT NOT NULL,
    text           TEXT NOT NULL,
    at             TEXT NOT NULL,
    is_waiting     INTEGER NOT NULL
);

CREATE INDEX words_waiting ON words (railway) WHERE is_waiting;
CREATE INDEX words_by_sender ON words (person_id, at);

-- The word that each person last got, which is the one that "svara" answers.
CREATE TABLE last_words (
    person_id INTEGER PRIMARY KEY REFERENCES people,
    word_id   INTEGER NOT NULL REFERENCES words
);

-- The delay last announced for a train, in the entry with that number. `minutes` is NULL when it is not known.
CREATE TABLE delays (
    day_id  INTEGER NOT NULL REFERENCES days,
    train   TEXT NOT NULL,
    minutes INTEGER,
    entry   INTEGER NOT NULL,
    PRIMARY KEY (day_id, train)
) WITHOUT ROWID;

-- `train` is the reporting crew's. `mended_at` is NULL while the fault is open.
CREATE TABLE faults (
    railway   TEXT NOT NULL,
    number    INTEGER NOT NULL,
    text      TEXT NOT NULL,
    train     TEXT NOT NULL,
    person_id INTEGER NOT NULL REFERENCES people,
    post      TEXT NOT NULL,
    at        TEXT NOT NULL,
    mended_at TEXT,
    remedy    TEXT NOT NULL DEFAULT '',
    PRIMARY KEY (railway, number)
) WITHOUT ROWID;

CREATE INDEX faults_open ON faults (railway) WHERE mended_at IS NULL;

-- It happened on `date` by the calendar, during the traffic day `day`, at HH:MM on the clock then in use.
CREATE TABLE incidents (
    railway   TEXT NOT NULL,
    number    INTEGER NOT NULL,
    day       TEXT NOT NULL,
    date      TEXT NOT NULL,
    time      TEXT NOT NULL,
    location  TEXT NOT NULL,
    what      TEXT NOT NULL,
    who       TEXT NOT NULL,
    action    TEXT NOT NULL,
    person_id INTEGER NOT NULL REFERENCES people,
    post      TEXT NOT NULL,
    at        TEXT NOT NULL,
    PRIMARY KEY (railway, number)
) WITHOUT ROWID;
