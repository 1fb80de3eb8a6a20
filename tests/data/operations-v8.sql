-- A version 8 operations.db, which every release must open. Never edit it.
BEGIN TRANSACTION;
CREATE TABLE book_versions (
    id          INTEGER PRIMARY KEY AUTOINCREMENT,
    book_id     TEXT NOT NULL,
    files       TEXT NOT NULL,
    imported_at TEXT NOT NULL
);
INSERT INTO "book_versions" VALUES(1,'x','{"book.toml": "format = 1\ntitle = \"x\"\nshort_title = \"x\"\n\n[examples]\nplace = \"Berga\"\nstretch = \"Alby—Berga\"\nengine = \"\"\ntrain = \"101\"\n", "places.csv": "name,signature,kind,aliases,km,source,quality,note\nAlby,Ab,station,,0,,printed,\nBerga,Bg,station,,10,,printed,\nCedersby,Cb,hållplats,,15,,printed,\nDala,Dl,station,,20,,printed,\nEksta,Ek,station,,30,,printed,\nFors,Fo,station,,40,,printed,\n", "lines.csv": "place,line,km,source,quality,note\nAlby,Alby—Fors,0,,printed,\nBerga,Alby—Fors,10,,printed,\nCedersby,Alby—Fors,15,,printed,\nDala,Alby—Fors,20,,printed,\nEksta,Alby—Fors,30,,printed,\nFors,Alby—Fors,40,,printed,\n", "distances.csv": "start,end,distance_km,source,quality,note\nAlby,Berga,10,,inferred,Avståndet är skillnaden mellan platsernas kilometertal.\nBerga,Cedersby,5,,inferred,Avståndet är skillnaden mellan platsernas kilometertal.\nCedersby,Dala,5,,inferred,Avståndet är skillnaden mellan platsernas kilometertal.\nDala,Eksta,10,,inferred,Avståndet är skillnaden mellan platsernas kilometertal.\nEksta,Fors,10,,inferred,Avståndet är skillnaden mellan platsernas kilometertal.\n", "calls.csv": "place,train,track,arrival,departure,remark,source,quality,note\nDala,101,,,00:30,,,printed,\nEksta,101,,00:50,,,,printed,\n"}','2026-12-24T23:38:43+00:00');
INSERT INTO "book_versions" VALUES(2,'x','{"book.toml": "format = 1\ntitle = \"x\"\nshort_title = \"x\"\n\n[examples]\nplace = \"Berga\"\nstretch = \"Alby—Berga\"\nengine = \"\"\ntrain = \"101\"\n", "places.csv": "name,signature,kind,aliases,km,source,quality,note\nAlby,Ab,station,,0,,printed,\nBerga,Bg,station,,10,,printed,\nCedersby,Cb,hållplats,,15,,printed,\nDala,Dl,station,,20,,printed,\nHaga,Hg,hållplats,,25,,printed,\nEkeby,Ek,station,,30,,printed,\nFors,Fo,station,,40,,printed,\n", "lines.csv": "place,line,km,source,quality,note\nAlby,Alby—Fors,0,,printed,\nBerga,Alby—Fors,10,,printed,\nCedersby,Alby—Fors,15,,printed,\nDala,Alby—Fors,20,,printed,\nHaga,Alby—Fors,25,,printed,\nEkeby,Alby—Fors,30,,printed,\nFors,Alby—Fors,40,,printed,\n", "distances.csv": "start,end,distance_km,source,quality,note\nAlby,Berga,10,,inferred,Avståndet är skillnaden mellan platsernas kilometertal.\nBerga,Cedersby,5,,inferred,Avståndet är skillnaden mellan platsernas kilometertal.\nCedersby,Dala,5,,inferred,Avståndet är skillnaden mellan platsernas kilometertal.\nDala,Haga,5,,inferred,Avståndet är skillnaden mellan platsernas kilometertal.\nHaga,Ekeby,5,,inferred,Avståndet är skillnaden mellan platsernas kilometertal.\nEkeby,Fors,10,,inferred,Avståndet är skillnaden mellan platsernas kilometertal.\n", "calls.csv": "place,train,track,arrival,departure,remark,source,quality,note\nDala,101,,,00:30,,,printed,\nEkeby,101,,00:55,,,,printed,\n"}','2026-12-24T23:38:55+00:00');
CREATE TABLE buttons (
    key  TEXT PRIMARY KEY,
    text TEXT NOT NULL
, request TEXT) WITHOUT ROWID;
CREATE TABLE carried_orders (
    order_id INTEGER PRIMARY KEY REFERENCES orders,
    places   TEXT NOT NULL,
    answers  TEXT NOT NULL,
    post     TEXT NOT NULL
);
INSERT INTO "carried_orders" VALUES(1,'["Dala", "Haga", "Ekeby"]','{"train": "101", "stretch": ["Dala", "Ekeby"], "speed": 30, "note": "ras"}','tkl Dala');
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
, merged_into INTEGER REFERENCES days, former_date TEXT, set_back_seconds INTEGER);
INSERT INTO "days" VALUES(1,'terminal/x','2026-12-24','2026-12-24T23:38:56+00:00',NULL,NULL,NULL);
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
, day_id INTEGER);
INSERT INTO "deliveries" VALUES(1,1,2,'dispatcher','Ekeby','sent','2026-12-24T23:38:51+00:00',0,'2026-12-24T23:41:51+00:00',1);
INSERT INTO "deliveries" VALUES(2,1,3,'driver','101','acknowledged','2026-12-24T23:38:52+00:00',0,NULL,1);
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
CREATE TABLE former_names (
    railway    TEXT NOT NULL,
    name       TEXT NOT NULL,
    last_entry INTEGER NOT NULL,
    now        TEXT NOT NULL,
    PRIMARY KEY (railway, name, last_entry)
) WITHOUT ROWID;
INSERT INTO "former_names" VALUES('terminal/x','Eksta',8,'Ekeby');
CREATE TABLE hall_clock (
    id        INTEGER PRIMARY KEY CHECK (id = 1),
    -- 0 is Monday.
    weekday   INTEGER,
    message   TEXT NOT NULL,
    is_silent INTEGER NOT NULL
);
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
CREATE TABLE kept_orders (
    order_id INTEGER PRIMARY KEY REFERENCES orders,
    railway  TEXT NOT NULL,
    day_id   INTEGER REFERENCES days
);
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
INSERT INTO "lines" VALUES('terminal/x','[{"state":"hindered","places":["Dala","Haga","Ekeby"],"text":"101 in men sista vagnen saknas","serial":10,"left_by":"101"},{"state":"standing","places":["Dala","Haga","Ekeby"],"train":"101","position":0}]');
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
INSERT INTO "orders" VALUES(1,'terminal/x',1,1,'S10','{"train": "101", "stretch": ["Dala", "Eksta"], "speed": 30, "note": "ras", "_does": "SpeedLimit", "_parts": {"title": "Order till t\u00e5gpersonal", "rows": [["T\u00e5g", "101"], ["Str\u00e4cka", "Dala\u2014Eksta (Dl\u2014Ek)"], ["St\u00f6rsta till\u00e5tna hastighet", "30 km/h"], ["Annat besked", "ras"]], "former": ""}, "_receipt": ""}','Order till tågpersonal
Tåg: 101
Sträcka: Dala—Eksta (Dl—Ek)
Största tillåtna hastighet: 30 km/h
Annat besked: ras','["101"]','["Dala", "Eksta"]',NULL,NULL,1,'tkl Dala','2026-12-24T23:38:51+00:00');
CREATE TABLE outbox (
    id       INTEGER PRIMARY KEY AUTOINCREMENT,
    chat_id  INTEGER NOT NULL,
    payload  TEXT NOT NULL,
    urgency  INTEGER NOT NULL DEFAULT 0,
    tried    INTEGER NOT NULL DEFAULT 0
, overtaken INTEGER NOT NULL DEFAULT 0);
CREATE TABLE pending_imports (
    user_id TEXT PRIMARY KEY,
    key     TEXT NOT NULL,
    book_id TEXT NOT NULL,
    files   TEXT NOT NULL
, base INTEGER NOT NULL DEFAULT 0, restores INTEGER NOT NULL DEFAULT 0);
CREATE TABLE people (
    id      INTEGER PRIMARY KEY,
    user_id TEXT UNIQUE,
    name    TEXT NOT NULL,
    roles   TEXT
);
INSERT INTO "people" VALUES(0,NULL,'Tklbot',NULL);
INSERT INTO "people" VALUES(1,'terminal:d','d',NULL);
INSERT INTO "people" VALUES(2,'terminal:e','e',NULL);
INSERT INTO "people" VALUES(3,'terminal:f','f',NULL);
CREATE TABLE posts (
    person_id INTEGER PRIMARY KEY REFERENCES people,
    railway   TEXT NOT NULL,
    role      TEXT NOT NULL,
    key       TEXT NOT NULL, stations TEXT, duty TEXT NOT NULL DEFAULT '',
    UNIQUE (railway, role, key)
);
INSERT INTO "posts" VALUES(1,'terminal/x','dispatcher','Dala',NULL,'');
INSERT INTO "posts" VALUES(2,'terminal/x','dispatcher','Ekeby',NULL,'');
INSERT INTO "posts" VALUES(3,'terminal/x','driver','101',NULL,'');
CREATE TABLE practices (
    id        INTEGER PRIMARY KEY AUTOINCREMENT,
    user_id   TEXT NOT NULL UNIQUE,
    realm     TEXT NOT NULL,
    book_id   TEXT NOT NULL,
    state     TEXT NOT NULL,
    active_at TEXT NOT NULL
);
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
    deviation INTEGER NOT NULL, stated TEXT, corrects INTEGER, order_number INTEGER, trains TEXT,
    UNIQUE (day_id, number)
);
INSERT INTO "register" VALUES(1,1,1,'2026-12-24T23:38:49+00:00',NULL,1,'tkl Dala','post','','','','Tar posten tkl Dala',0,NULL,NULL,NULL,NULL);
INSERT INTO "register" VALUES(2,1,2,'2026-12-24T23:38:50+00:00',NULL,2,'tkl Eksta','post','','','','Tar posten tkl Eksta',0,NULL,NULL,NULL,NULL);
INSERT INTO "register" VALUES(3,1,3,'2026-12-24T23:38:50+00:00',NULL,3,'förare 101','post','','','','Tar posten förare 101',0,NULL,NULL,NULL,NULL);
INSERT INTO "register" VALUES(4,1,4,'2026-12-24T23:38:51+00:00',NULL,1,'tkl Dala','order','101','Dala','Eksta','S10 nr 1: Order till tågpersonal; Tåg: 101; Sträcka: Dala—Eksta (Dl—Ek); Största tillåtna hastighet: 30 km/h; Annat besked: ras',0,NULL,NULL,1,'["101"]');
INSERT INTO "register" VALUES(5,1,5,'2026-12-24T23:38:52+00:00',NULL,3,'förare 101','receipt','101','','','S10 nr 1 kvitterad',0,NULL,NULL,1,'["101"]');
INSERT INTO "register" VALUES(6,1,6,'2026-12-24T23:38:52+00:00',NULL,1,'tkl Dala','ask','101','Dala','Eksta','Klart 101 till Eksta? Begärt',0,NULL,NULL,NULL,NULL);
INSERT INTO "register" VALUES(7,1,7,'2026-12-24T23:38:53+00:00',NULL,2,'tkl Eksta','clear','101','Dala','Eksta','Klart 101 till Eksta',0,NULL,NULL,NULL,NULL);
INSERT INTO "register" VALUES(8,1,8,'2026-12-24T23:38:53+00:00',NULL,1,'tkl Dala','out','101','Dala','Eksta','101 ut mot Eksta',0,NULL,NULL,NULL,NULL);
INSERT INTO "register" VALUES(9,1,9,'2026-12-24T23:38:55+00:00',NULL,0,'administratör','book','','','','Boken x är ändrad till version 2. Eksta heter nu Ekeby. Haga är ny, mellan Dala och Ekeby. Tåg 101: Ekeby ankomst 00:50 → 00:55.',0,NULL,NULL,NULL,NULL);
INSERT INTO "register" VALUES(10,1,10,'2026-12-24T23:38:56+00:00',NULL,2,'tkl Ekeby','hinder','','Dala','Ekeby','Hinder Dala—Ekeby (101 in men sista vagnen saknas)',0,NULL,NULL,NULL,NULL);
INSERT INTO "register" VALUES(11,1,11,'2026-12-24T23:38:56+00:00',NULL,2,'tkl Ekeby','in','101','Dala','Ekeby','101 in i Ekeby (inte hela tåget)',0,NULL,NULL,NULL,NULL);
CREATE TABLE renumberings (
    id       INTEGER PRIMARY KEY,
    order_id INTEGER NOT NULL REFERENCES orders,
    old      TEXT NOT NULL,
    new      TEXT NOT NULL
);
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
INSERT INTO "threads" VALUES('terminal:d','terminal','{}');
INSERT INTO "threads" VALUES('terminal:e','terminal','{"confirmations":[{"token":"87afc9a0","matter":"RestoreBook ","shown":[],"asked_at":"2026-12-24T23:38:57.339274Z"}]}');
INSERT INTO "threads" VALUES('terminal:f','terminal','{}');
INSERT INTO "threads" VALUES('terminal:tkl','terminal','{}');
CREATE TABLE trains (
    user_id TEXT PRIMARY KEY,
    train   TEXT NOT NULL
);
CREATE TABLE users (
    id      TEXT PRIMARY KEY,
    book_id TEXT NOT NULL
);
INSERT INTO "users" VALUES('terminal:d','x');
INSERT INTO "users" VALUES('terminal:e','x');
INSERT INTO "users" VALUES('terminal:f','x');
CREATE TABLE waiting_notices (
    id      INTEGER PRIMARY KEY,
    realm   TEXT NOT NULL,
    user_id TEXT NOT NULL,
    name    TEXT NOT NULL,
    text    TEXT NOT NULL
);
CREATE TABLE web_files (
    message_id INTEGER NOT NULL REFERENCES web_messages,
    position   INTEGER NOT NULL,
    document   TEXT NOT NULL,
    PRIMARY KEY (message_id, position)
);
CREATE TABLE web_links (
    token_hash TEXT PRIMARY KEY,
    book_id    TEXT,
    expires_at TEXT NOT NULL
) WITHOUT ROWID;
CREATE TABLE web_messages (
    id      INTEGER PRIMARY KEY AUTOINCREMENT,
    user_id TEXT NOT NULL,
    at      TEXT NOT NULL,
    kind    TEXT NOT NULL,
    payload TEXT NOT NULL,
    sent_id TEXT
);
CREATE TABLE web_users (
    user_id    TEXT PRIMARY KEY,
    token_hash TEXT NOT NULL UNIQUE,
    name       TEXT NOT NULL,
    is_admin   INTEGER NOT NULL DEFAULT 0,
    -- Of the form that they joined by, until a page opens: the answer with the cookie may have been lost.
    join_hash  TEXT UNIQUE,
    seen_at    TEXT NOT NULL
) WITHOUT ROWID;
CREATE INDEX days_by_railway ON days (railway, id);
CREATE INDEX register_by_train ON register (day_id, train);
CREATE INDEX orders_by_day ON orders (day_id);
CREATE INDEX orders_by_date ON orders (railway, for_date) WHERE for_date IS NOT NULL;
CREATE INDEX orders_by_issuer ON orders (issuer_id, id);
CREATE TRIGGER orders_are_never_changed BEFORE UPDATE ON orders
BEGIN SELECT RAISE(ABORT, 'orders are append-only'); END;
CREATE TRIGGER orders_are_never_deleted BEFORE DELETE ON orders
BEGIN SELECT RAISE(ABORT, 'orders are append-only'); END;
CREATE TRIGGER register_is_never_deleted BEFORE DELETE ON register
BEGIN SELECT RAISE(ABORT, 'the register is append-only'); END;
CREATE INDEX deliveries_by_order ON deliveries (order_id);
CREATE INDEX deliveries_by_person ON deliveries (person_id);
CREATE INDEX deliveries_due ON deliveries (remind_at) WHERE remind_at IS NOT NULL;
CREATE INDEX inbox_waiting ON inbox (id, user_id) WHERE payload IS NOT NULL;
CREATE INDEX web_messages_by_user ON web_messages (user_id, id);
CREATE UNIQUE INDEX web_messages_sent ON web_messages (user_id, sent_id) WHERE sent_id IS NOT NULL;
CREATE TRIGGER files_go_with_their_message AFTER DELETE ON web_messages
BEGIN DELETE FROM web_files WHERE message_id = old.id; END;
CREATE INDEX kept_orders_by_railway ON kept_orders (railway, day_id);
CREATE INDEX renumberings_by_order ON renumberings (order_id);
CREATE INDEX book_versions_by_book ON book_versions (book_id, id, imported_at);
CREATE TRIGGER register_is_never_changed BEFORE UPDATE ON register
BEGIN SELECT RAISE(ABORT, 'the register is append-only'); END;
CREATE INDEX days_merged ON days (merged_into) WHERE merged_into IS NOT NULL;
DELETE FROM "sqlite_sequence";
INSERT INTO "sqlite_sequence" VALUES('book_versions',2);
COMMIT;
PRAGMA user_version = 8;
