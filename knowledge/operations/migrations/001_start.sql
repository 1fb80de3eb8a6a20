CREATE TABLE users (
    id      TEXT PRIMARY KEY,
    book_id TEXT NOT NULL
);

-- The last question in each chat, for follow-ups and for a number that was asked for.
CREATE TABLE threads (
    user_id TEXT NOT NULL,
    chat_id TEXT NOT NULL,
    state   TEXT NOT NULL,
    PRIMARY KEY (user_id, chat_id)
) WITHOUT ROWID;

CREATE TABLE drafts (
    user_id TEXT NOT NULL,
    chat_id TEXT NOT NULL,
    form    TEXT NOT NULL,
    book_id TEXT NOT NULL,
    answers TEXT NOT NULL,
    field   TEXT NOT NULL,
    step    TEXT NOT NULL,
    PRIMARY KEY (user_id, chat_id)
) WITHOUT ROWID;

CREATE TABLE trains (
    user_id TEXT PRIMARY KEY,
    train   TEXT NOT NULL
);

-- Orders and the register name a person by id only, so that erasing one leaves them whole.
-- `roles` is NULL for someone who is no member.
CREATE TABLE people (
    id      INTEGER PRIMARY KEY,
    user_id TEXT UNIQUE,
    name    TEXT NOT NULL,
    roles   TEXT
);

CREATE TABLE invites (
    token_hash TEXT PRIMARY KEY,
    roles      TEXT NOT NULL,
    book_id    TEXT NOT NULL,
    uses_left  INTEGER NOT NULL,
    expires_at TEXT NOT NULL
) WITHOUT ROWID;

-- A railway is one book in one realm: "telegram/<book id>" or "terminal/<book id>".
CREATE TABLE days (
    id        INTEGER PRIMARY KEY,
    railway   TEXT NOT NULL,
    date      TEXT NOT NULL,
    active_at TEXT NOT NULL
);

CREATE INDEX days_by_railway ON days (railway, id);

CREATE TABLE posts (
    person_id INTEGER PRIMARY KEY REFERENCES people,
    railway   TEXT NOT NULL,
    role      TEXT NOT NULL,
    key       TEXT NOT NULL,
    UNIQUE (railway, role, key)
);

-- The state of the line. The register holds its history.
CREATE TABLE lines (
    railway TEXT PRIMARY KEY,
    claims  TEXT NOT NULL
) WITHOUT ROWID;

CREATE TABLE register (
    id        INTEGER PRIMARY KEY,
    day_id    INTEGER NOT NULL REFERENCES days,
    number    INTEGER NOT NULL,
    at        TEXT NOT NULL,
    meet_time TEXT,
    person_id INTEGER NOT NULL REFERENCES people,
    post      TEXT NOT NULL,
    kind      TEXT NOT NULL,
    train     TEXT NOT NULL,
    start     TEXT NOT NULL,
    end       TEXT NOT NULL,
    text      TEXT NOT NULL,
    deviation INTEGER NOT NULL,
    UNIQUE (day_id, number)
);

CREATE INDEX register_by_train ON register (day_id, train);

CREATE TABLE orders (
    id        INTEGER PRIMARY KEY,
    railway   TEXT NOT NULL,
    day_id    INTEGER NOT NULL REFERENCES days,
    number    INTEGER NOT NULL,
    form      TEXT NOT NULL,
    answers   TEXT NOT NULL,
    text      TEXT NOT NULL,
    -- Whom it concerns, as JSON lists.
    trains    TEXT NOT NULL,
    places    TEXT NOT NULL,
    -- The number of the order that it withdraws or replaces.
    cancels   INTEGER,
    -- Set when it is for a later day than that of its issue.
    for_date  TEXT,
    issuer_id INTEGER NOT NULL REFERENCES people,
    post      TEXT NOT NULL,
    issued_at TEXT NOT NULL,
    UNIQUE (railway, number),
    UNIQUE (railway, cancels)
);

CREATE INDEX orders_by_day ON orders (day_id);
CREATE INDEX orders_by_date ON orders (railway, for_date) WHERE for_date IS NOT NULL;
CREATE INDEX orders_by_issuer ON orders (issuer_id, id);

CREATE TRIGGER orders_are_never_changed BEFORE UPDATE ON orders
BEGIN SELECT RAISE(ABORT, 'orders are append-only'); END;

CREATE TRIGGER orders_are_never_deleted BEFORE DELETE ON orders
BEGIN SELECT RAISE(ABORT, 'orders are append-only'); END;

CREATE TRIGGER register_is_never_changed BEFORE UPDATE ON register
BEGIN SELECT RAISE(ABORT, 'the register is append-only'); END;

CREATE TRIGGER register_is_never_deleted BEFORE DELETE ON register
BEGIN SELECT RAISE(ABORT, 'the register is append-only'); END;

-- `remind_at` is NULL once nothing is waited for.
CREATE TABLE deliveries (
    id        INTEGER PRIMARY KEY,
    order_id  INTEGER NOT NULL REFERENCES orders,
    person_id INTEGER NOT NULL REFERENCES people,
    role      TEXT NOT NULL,
    key       TEXT NOT NULL,
    state     TEXT NOT NULL,
    at        TEXT NOT NULL,
    reminders INTEGER NOT NULL DEFAULT 0,
    remind_at TEXT
);

CREATE INDEX deliveries_by_order ON deliveries (order_id);
CREATE INDEX deliveries_by_person ON deliveries (person_id);
CREATE INDEX deliveries_due ON deliveries (remind_at) WHERE remind_at IS NOT NULL;

-- Orders that wait for the tågledare's consent. They get their number when it is given.
CREATE TABLE requests (
    id        INTEGER PRIMARY KEY AUTOINCREMENT,
    railway   TEXT NOT NULL,
    person_id INTEGER NOT NULL REFERENCES people,
    form      TEXT NOT NULL,
    answers   TEXT NOT NULL
);

CREATE TABLE key_loans (
    railway TEXT NOT NULL,
    train   TEXT NOT NULL,
    place   TEXT NOT NULL,
    state   TEXT NOT NULL,
    PRIMARY KEY (railway, train)
) WITHOUT ROWID;

-- The meet time at `set_at`, in seconds after midnight, and how fast it has run since.
CREATE TABLE clocks (
    railway TEXT PRIMARY KEY,
    seconds REAL NOT NULL,
    set_at  TEXT NOT NULL,
    factor  REAL NOT NULL,
    running INTEGER NOT NULL
) WITHOUT ROWID;

-- Imported books, each version as a JSON object of file names and texts. A book's last row is the one in use.
CREATE TABLE book_versions (
    id          INTEGER PRIMARY KEY AUTOINCREMENT,
    book_id     TEXT NOT NULL,
    files       TEXT NOT NULL,
    imported_at TEXT NOT NULL
);

CREATE TABLE pending_imports (
    user_id TEXT PRIMARY KEY,
    key     TEXT NOT NULL,
    book_id TEXT NOT NULL,
    files   TEXT NOT NULL
);

-- Questions that were not understood.
CREATE TABLE misses (
    id      INTEGER PRIMARY KEY,
    user_id TEXT NOT NULL,
    text    TEXT NOT NULL
);

-- A handled update loses its payload and stays as an id, so that a repeat is recognised.
CREATE TABLE inbox (
    id          INTEGER PRIMARY KEY,
    update_id   INTEGER NOT NULL UNIQUE,
    user_id     INTEGER NOT NULL,
    payload     TEXT,
    received_at INTEGER NOT NULL DEFAULT (CAST(strftime('%s') AS INTEGER))
);

CREATE INDEX inbox_waiting ON inbox (user_id, id) WHERE payload IS NOT NULL;

-- `tried` is set before an order is sent, so that a second sending can say that it may be a repeat.
CREATE TABLE outbox (
    id       INTEGER PRIMARY KEY AUTOINCREMENT,
    chat_id  INTEGER NOT NULL,
    payload  TEXT NOT NULL,
    urgency  INTEGER NOT NULL DEFAULT 0,
    tried    INTEGER NOT NULL DEFAULT 0
);

-- Choices too long for a button's 64 bytes.
CREATE TABLE buttons (
    key  TEXT PRIMARY KEY,
    text TEXT NOT NULL
) WITHOUT ROWID;
