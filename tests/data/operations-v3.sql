-- A version 3 operations.db, which every release must open. Never edit it.
BEGIN TRANSACTION;
CREATE TABLE book_versions (
    id          INTEGER PRIMARY KEY AUTOINCREMENT,
    book_id     TEXT NOT NULL,
    files       TEXT NOT NULL,
    imported_at TEXT NOT NULL
);
CREATE TABLE buttons (
    key  TEXT PRIMARY KEY,
    text TEXT NOT NULL
, request TEXT) WITHOUT ROWID;
INSERT INTO "buttons" VALUES('0545c7ba8d70a57c7fa4ca061a8a70bd','1652 in','{"actions": [["ReportIn", {"train": "1652"}]]}');
CREATE TABLE clocks (
    railway TEXT PRIMARY KEY,
    seconds REAL NOT NULL,
    set_at  TEXT NOT NULL,
    factor  REAL NOT NULL,
    running INTEGER NOT NULL
) WITHOUT ROWID;
CREATE TABLE days (
    id        INTEGER PRIMARY KEY,
    railway   TEXT NOT NULL,
    date      TEXT NOT NULL,
    active_at TEXT NOT NULL
);
INSERT INTO "days" VALUES(1,'terminal/sj7-1940','2026-07-01','2026-07-01T10:30:00+00:00');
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
INSERT INTO "deliveries" VALUES(1,1,2,'dispatcher','Nykroppa','sent','2026-07-01T10:30:00+00:00',0,'2026-07-01T10:33:00+00:00');
INSERT INTO "deliveries" VALUES(2,1,3,'driver','1652','acknowledged','2026-07-01T10:30:00+00:00',0,NULL);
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
CREATE TABLE inbox (
    id          INTEGER PRIMARY KEY,
    update_id   INTEGER NOT NULL UNIQUE,
    user_id     INTEGER NOT NULL,
    payload     TEXT,
    received_at INTEGER NOT NULL DEFAULT (CAST(strftime('%s') AS INTEGER))
, attempts INTEGER NOT NULL DEFAULT 0);
CREATE TABLE invites (
    token_hash TEXT PRIMARY KEY,
    roles      TEXT NOT NULL,
    book_id    TEXT NOT NULL,
    uses_left  INTEGER NOT NULL,
    expires_at TEXT NOT NULL
) WITHOUT ROWID;
CREATE TABLE key_loans (
    railway TEXT NOT NULL,
    train   TEXT NOT NULL,
    place   TEXT NOT NULL,
    state   TEXT NOT NULL,
    PRIMARY KEY (railway, train)
) WITHOUT ROWID;
CREATE TABLE lines (
    railway TEXT PRIMARY KEY,
    claims  TEXT NOT NULL
) WITHOUT ROWID;
INSERT INTO "lines" VALUES('terminal/sj7-1940','[{"state":"running","places":["Storfors","Jordkullens grusgrop","Nykroppa"],"train":"1652","waits_for":"","deviation":false,"text":"","order":null}]');
CREATE TABLE misses (
    id      INTEGER PRIMARY KEY,
    user_id TEXT NOT NULL,
    text    TEXT NOT NULL
);
CREATE TABLE order_floors (
    railway TEXT PRIMARY KEY,
    number  INTEGER NOT NULL
) WITHOUT ROWID;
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
INSERT INTO "orders" VALUES(1,'terminal/sj7-1940',1,1,'S10','{"train": "1652, 1654", "stretch": ["Storfors", "Nykroppa"], "speed": 30, "note": "sp\u00e5rarbete"}','Order till tågpersonal
Tåg: 1652, 1654
Sträcka: Storfors—Nykroppa (Sf—Nka)
Största tillåtna hastighet: 30 km/h
Annat besked: spårarbete','["1652", "1654"]','["Storfors", "Jordkullens grusgrop", "Nykroppa"]',NULL,NULL,1,'tkl Storfors','2026-07-01T10:30:00+00:00');
CREATE TABLE outbox (
    id       INTEGER PRIMARY KEY AUTOINCREMENT,
    chat_id  INTEGER NOT NULL,
    payload  TEXT NOT NULL,
    urgency  INTEGER NOT NULL DEFAULT 0,
    tried    INTEGER NOT NULL DEFAULT 0
);
CREATE TABLE pending_imports (
    user_id TEXT PRIMARY KEY,
    key     TEXT NOT NULL,
    book_id TEXT NOT NULL,
    files   TEXT NOT NULL
);
CREATE TABLE people (
    id      INTEGER PRIMARY KEY,
    user_id TEXT UNIQUE,
    name    TEXT NOT NULL,
    roles   TEXT
);
INSERT INTO "people" VALUES(1,'terminal:anna','anna',NULL);
INSERT INTO "people" VALUES(2,'terminal:bo','bo',NULL);
INSERT INTO "people" VALUES(3,'terminal:cia','cia',NULL);
CREATE TABLE posts (
    person_id INTEGER PRIMARY KEY REFERENCES people,
    railway   TEXT NOT NULL,
    role      TEXT NOT NULL,
    key       TEXT NOT NULL,
    UNIQUE (railway, role, key)
);
INSERT INTO "posts" VALUES(1,'terminal/sj7-1940','dispatcher','Storfors');
INSERT INTO "posts" VALUES(2,'terminal/sj7-1940','dispatcher','Nykroppa');
INSERT INTO "posts" VALUES(3,'terminal/sj7-1940','driver','1652');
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
    deviation INTEGER NOT NULL, stated TEXT,
    UNIQUE (day_id, number)
);
INSERT INTO "register" VALUES(1,1,1,'2026-07-01T10:30:00+00:00',NULL,1,'tkl Storfors','post','','','','Tar posten tkl Storfors',0,NULL);
INSERT INTO "register" VALUES(2,1,2,'2026-07-01T10:30:00+00:00',NULL,2,'tkl Nykroppa','post','','','','Tar posten tkl Nykroppa',0,NULL);
INSERT INTO "register" VALUES(3,1,3,'2026-07-01T10:30:00+00:00',NULL,3,'förare 1652','post','','','','Tar posten förare 1652',0,NULL);
INSERT INTO "register" VALUES(4,1,4,'2026-07-01T10:30:00+00:00',NULL,1,'tkl Storfors','order','1652','Storfors','Nykroppa','S10 nr 1: Order till tågpersonal; Tåg: 1652, 1654; Sträcka: Storfors—Nykroppa (Sf—Nka); Största tillåtna hastighet: 30 km/h; Annat besked: spårarbete',0,NULL);
INSERT INTO "register" VALUES(5,1,5,'2026-07-01T10:30:00+00:00',NULL,3,'förare 1652','receipt','1652','','','S10 nr 1 kvitterad',0,NULL);
INSERT INTO "register" VALUES(6,1,6,'2026-07-01T10:30:00+00:00',NULL,2,'tkl Nykroppa','clear','1652','Storfors','Nykroppa','Klart 1652 till Nykroppa',0,NULL);
INSERT INTO "register" VALUES(7,1,7,'2026-07-01T10:30:00+00:00',NULL,1,'tkl Storfors','out','1652','Storfors','Nykroppa','1652 ut mot Nykroppa kl. 12:28; anmält',0,'12:28');
CREATE TABLE requests (
    id        INTEGER PRIMARY KEY AUTOINCREMENT,
    railway   TEXT NOT NULL,
    person_id INTEGER NOT NULL REFERENCES people,
    form      TEXT NOT NULL,
    answers   TEXT NOT NULL
);
CREATE TABLE threads (
    user_id TEXT NOT NULL,
    chat_id TEXT NOT NULL,
    state   TEXT NOT NULL,
    PRIMARY KEY (user_id, chat_id)
) WITHOUT ROWID;
INSERT INTO "threads" VALUES('terminal:anna','terminal','{}');
INSERT INTO "threads" VALUES('terminal:bo','terminal','{}');
INSERT INTO "threads" VALUES('terminal:cia','terminal','{}');
CREATE TABLE trains (
    user_id TEXT PRIMARY KEY,
    train   TEXT NOT NULL
);
CREATE TABLE users (
    id      TEXT PRIMARY KEY,
    book_id TEXT NOT NULL
);
INSERT INTO "users" VALUES('terminal:anna','sj7-1940');
INSERT INTO "users" VALUES('terminal:bo','sj7-1940');
INSERT INTO "users" VALUES('terminal:cia','sj7-1940');
CREATE INDEX days_by_railway ON days (railway, id);
CREATE INDEX register_by_train ON register (day_id, train);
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
CREATE INDEX deliveries_by_order ON deliveries (order_id);
CREATE INDEX deliveries_by_person ON deliveries (person_id);
CREATE INDEX deliveries_due ON deliveries (remind_at) WHERE remind_at IS NOT NULL;
CREATE INDEX inbox_waiting ON inbox (id, user_id) WHERE payload IS NOT NULL;
DELETE FROM "sqlite_sequence";
COMMIT;
PRAGMA user_version = 3;
