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

CREATE TABLE orders (
    id          INTEGER PRIMARY KEY,
    book_id     TEXT NOT NULL,
    number      INTEGER NOT NULL,
    form        TEXT NOT NULL,
    answers     TEXT NOT NULL,
    text        TEXT NOT NULL,
    issuer_id   TEXT NOT NULL,
    issuer_name TEXT NOT NULL,
    issued_at   TEXT NOT NULL,
    UNIQUE (book_id, number)
);

CREATE INDEX orders_by_issuer ON orders (issuer_id, id);

CREATE TRIGGER orders_are_never_changed BEFORE UPDATE ON orders
BEGIN SELECT RAISE(ABORT, 'orders are append-only'); END;

CREATE TRIGGER orders_are_never_deleted BEFORE DELETE ON orders
BEGIN SELECT RAISE(ABORT, 'orders are append-only'); END;

-- A handled update loses its payload and stays as an id, so that a repeat is recognised.
CREATE TABLE inbox (
    id          INTEGER PRIMARY KEY,
    update_id   INTEGER NOT NULL UNIQUE,
    payload     TEXT,
    received_at INTEGER NOT NULL DEFAULT (CAST(strftime('%s') AS INTEGER))
);

CREATE INDEX inbox_waiting ON inbox (id) WHERE payload IS NOT NULL;

-- `tried` is set before an order is sent, so that a second sending can say that it may be a repeat.
CREATE TABLE outbox (
    id       INTEGER PRIMARY KEY AUTOINCREMENT,
    chat_id  INTEGER NOT NULL,
    payload  TEXT NOT NULL,
    is_order INTEGER NOT NULL DEFAULT 0,
    tried    INTEGER NOT NULL DEFAULT 0
);

-- Choices too long for a button's 64 bytes.
CREATE TABLE buttons (
    key  TEXT PRIMARY KEY,
    text TEXT NOT NULL
) WITHOUT ROWID;
