-- A version 5 operations.db, whose own book got a halt under a running train. Never edit it.
BEGIN TRANSACTION;
CREATE TABLE book_versions (
    id          INTEGER PRIMARY KEY AUTOINCREMENT,
    book_id     TEXT NOT NULL,
    files       TEXT NOT NULL,
    imported_at TEXT NOT NULL
);
INSERT INTO "book_versions" VALUES(1,'egen','{"book.toml": "format = 1\ntitle = \"egen\"\nshort_title = \"egen\"\n\n[examples]\nplace = \"Berga\"\nstretch = \"Alby—Berga\"\nengine = \"\"\ntrain = \"1\"\n", "places.csv": "name,signature,kind,aliases,km,source,quality,note\nAlby,Ab,station,,0,,printed,\nBerga,Bg,station,,10,,printed,\nCedersby,Cb,hållplats,,15,,printed,\nDala,Dl,station,,20,,printed,\nEksta,Ek,station,,30,,printed,\nFors,Fo,station,,40,,printed,\n", "lines.csv": "place,line,km,source,quality,note\nAlby,Alby—Fors,0,,printed,\nBerga,Alby—Fors,10,,printed,\nCedersby,Alby—Fors,15,,printed,\nDala,Alby—Fors,20,,printed,\nEksta,Alby—Fors,30,,printed,\nFors,Alby—Fors,40,,printed,\n", "distances.csv": "start,end,distance_km,source,quality,note\nAlby,Berga,10,,inferred,Avståndet är skillnaden mellan platsernas kilometertal.\nBerga,Cedersby,5,,inferred,Avståndet är skillnaden mellan platsernas kilometertal.\nCedersby,Dala,5,,inferred,Avståndet är skillnaden mellan platsernas kilometertal.\nDala,Eksta,10,,inferred,Avståndet är skillnaden mellan platsernas kilometertal.\nEksta,Fors,10,,inferred,Avståndet är skillnaden mellan platsernas kilometertal.\n"}','2026-07-01T10:30:00+00:00');
INSERT INTO "book_versions" VALUES(2,'egen','{"book.toml": "format = 1\ntitle = \"egen\"\nshort_title = \"egen\"\n\n[examples]\nplace = \"Berga\"\nstretch = \"Alby—Berga\"\nengine = \"\"\ntrain = \"1\"\n", "places.csv": "name,signature,kind,aliases,km,source,quality,note\nAlby,Ab,station,,0,,printed,\nBerga,Bg,station,,10,,printed,\nCedersby,Cb,hållplats,,15,,printed,\nDala,Dl,station,,20,,printed,\nHaga,Hg,hållplats,,25,,printed,\nEksta,Ek,station,,30,,printed,\nFors,Fo,station,,40,,printed,\n", "lines.csv": "place,line,km,source,quality,note\nAlby,Alby—Fors,0,,printed,\nBerga,Alby—Fors,10,,printed,\nCedersby,Alby—Fors,15,,printed,\nDala,Alby—Fors,20,,printed,\nHaga,Alby—Fors,25,,printed,\nEksta,Alby—Fors,30,,printed,\nFors,Alby—Fors,40,,printed,\n", "distances.csv": "start,end,distance_km,source,quality,note\nAlby,Berga,10,,inferred,Avståndet är skillnaden mellan platsernas kilometertal.\nBerga,Cedersby,5,,inferred,Avståndet är skillnaden mellan platsernas kilometertal.\nCedersby,Dala,5,,inferred,Avståndet är skillnaden mellan platsernas kilometertal.\nDala,Haga,5,,inferred,Avståndet är skillnaden mellan platsernas kilometertal.\nHaga,Eksta,5,,inferred,Avståndet är skillnaden mellan platsernas kilometertal.\nEksta,Fors,10,,inferred,Avståndet är skillnaden mellan platsernas kilometertal.\n"}','2026-07-01T10:30:00+00:00');
CREATE TABLE buttons (
    key  TEXT PRIMARY KEY,
    text TEXT NOT NULL
, request TEXT) WITHOUT ROWID;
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
INSERT INTO "days" VALUES(1,'terminal/egen','2026-07-01','2026-07-01T10:30:00+00:00');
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
INSERT INTO "deliveries" VALUES(1,1,2,'dispatcher','Eksta','sent','2026-07-01T10:30:00+00:00',0,'2026-07-01T10:33:00+00:00',1);
INSERT INTO "deliveries" VALUES(2,1,3,'driver','101','acknowledged','2026-07-01T10:30:00+00:00',0,NULL,1);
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
INSERT INTO "kept_orders" VALUES(1,'terminal/egen',NULL);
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
INSERT INTO "lines" VALUES('terminal/egen','[{"state":"running","places":["Dala","Eksta"],"train":"101"},{"state":"hindered","places":["Berga","Cedersby","Dala"],"text":"träd"},{"state":"hindered","places":["Berga","Cedersby","Dala"],"text":"ras"}]');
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
INSERT INTO "orders" VALUES(1,'terminal/egen',1,1,'S10','{"train": "alla t\u00e5g", "stretch": ["Dala", "Eksta"], "speed": 20, "note": null, "holds": "tills vidare"}','Order till tågpersonal
Tåg: alla tåg
Sträcka: Dala—Eksta (Dl—Ek)
Största tillåtna hastighet: 20 km/h
Gäller: tills vidare','[]','["Dala", "Eksta"]',NULL,NULL,1,'tkl Dala','2026-07-01T10:30:00+00:00');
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
INSERT INTO "pending_imports" VALUES('tkl','1eaf29','egen','{"book.toml": "format = 1\ntitle = \"egen\"\nshort_title = \"egen\"\n\n[examples]\nplace = \"Berga\"\nstretch = \"Alby—Berga\"\nengine = \"\"\ntrain = \"1\"\n", "places.csv": "name,signature,kind,aliases,km,source,quality,note\nAlby,Ab,station,,0,,printed,\nBerga,Bg,station,,10,,printed,\nCedersby,Cb,hållplats,,15,,printed,\nDala,Dl,station,,20,,printed,\nEkeby,Ek,station,,30,,printed,\nFors,Fo,station,,40,,printed,\n", "lines.csv": "place,line,km,source,quality,note\nAlby,Alby—Fors,0,,printed,\nBerga,Alby—Fors,10,,printed,\nCedersby,Alby—Fors,15,,printed,\nDala,Alby—Fors,20,,printed,\nEkeby,Alby—Fors,30,,printed,\nFors,Alby—Fors,40,,printed,\n", "distances.csv": "start,end,distance_km,source,quality,note\nAlby,Berga,10,,inferred,Avståndet är skillnaden mellan platsernas kilometertal.\nBerga,Cedersby,5,,inferred,Avståndet är skillnaden mellan platsernas kilometertal.\nCedersby,Dala,5,,inferred,Avståndet är skillnaden mellan platsernas kilometertal.\nDala,Ekeby,10,,inferred,Avståndet är skillnaden mellan platsernas kilometertal.\nEkeby,Fors,10,,inferred,Avståndet är skillnaden mellan platsernas kilometertal.\n"}');
CREATE TABLE people (
    id      INTEGER PRIMARY KEY,
    user_id TEXT UNIQUE,
    name    TEXT NOT NULL,
    roles   TEXT
);
INSERT INTO "people" VALUES(1,'d','d',NULL);
INSERT INTO "people" VALUES(2,'e','e',NULL);
INSERT INTO "people" VALUES(3,'f','f',NULL);
CREATE TABLE posts (
    person_id INTEGER PRIMARY KEY REFERENCES people,
    railway   TEXT NOT NULL,
    role      TEXT NOT NULL,
    key       TEXT NOT NULL, stations TEXT, duty TEXT NOT NULL DEFAULT '',
    UNIQUE (railway, role, key)
);
INSERT INTO "posts" VALUES(1,'terminal/egen','dispatcher','Dala',NULL,'');
INSERT INTO "posts" VALUES(2,'terminal/egen','dispatcher','Eksta',NULL,'');
INSERT INTO "posts" VALUES(3,'terminal/egen','driver','101',NULL,'');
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
    deviation INTEGER NOT NULL, stated TEXT,
    UNIQUE (day_id, number)
);
INSERT INTO "register" VALUES(1,1,1,'2026-07-01T10:30:00+00:00',NULL,1,'tkl Dala','post','','','','Tar posten tkl Dala',0,NULL);
INSERT INTO "register" VALUES(2,1,2,'2026-07-01T10:30:00+00:00',NULL,2,'tkl Eksta','post','','','','Tar posten tkl Eksta',0,NULL);
INSERT INTO "register" VALUES(3,1,3,'2026-07-01T10:30:00+00:00',NULL,3,'förare 101','post','','','','Tar posten förare 101',0,NULL);
INSERT INTO "register" VALUES(4,1,4,'2026-07-01T10:30:00+00:00',NULL,1,'tkl Dala','order','','Dala','Eksta','S10 nr 1: Order till tågpersonal; Tåg: alla tåg; Sträcka: Dala—Eksta (Dl—Ek); Största tillåtna hastighet: 20 km/h; Gäller: tills vidare',0,NULL);
INSERT INTO "register" VALUES(5,1,5,'2026-07-01T10:30:00+00:00',NULL,3,'förare 101','receipt','','','','S10 nr 1 kvitterad',0,NULL);
INSERT INTO "register" VALUES(6,1,6,'2026-07-01T10:30:00+00:00',NULL,1,'tkl Dala','ask','101','Dala','Eksta','Klart 101 till Eksta? Begärt',0,NULL);
INSERT INTO "register" VALUES(7,1,7,'2026-07-01T10:30:00+00:00',NULL,2,'tkl Eksta','clear','101','Dala','Eksta','Klart 101 till Eksta',0,NULL);
INSERT INTO "register" VALUES(8,1,8,'2026-07-01T10:30:00+00:00',NULL,1,'tkl Dala','out','101','Dala','Eksta','101 ut mot Eksta',0,NULL);
INSERT INTO "register" VALUES(9,1,9,'2026-07-01T10:30:00+00:00',NULL,1,'tkl Dala','hinder','','Berga','Dala','Hinder Berga—Dala (träd)',0,NULL);
INSERT INTO "register" VALUES(10,1,10,'2026-07-01T10:30:00+00:00',NULL,1,'tkl Dala','hinder','','Berga','Dala','Hinder Berga—Dala (ras)',0,NULL);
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
INSERT INTO "threads" VALUES('d','test','{}');
INSERT INTO "threads" VALUES('e','test','{}');
INSERT INTO "threads" VALUES('f','test','{}');
INSERT INTO "threads" VALUES('tkl','test','{"meanings":{"ja":"läs in 1eaf29","nej":"läs inte in"},"requests":{"ja":"{\"actions\": [[\"AcceptImport\", {\"key\": \"1eaf29\"}]]}","nej":"{\"actions\": [[\"DropImport\", {}]]}"},"asked_at":"2026-07-01T10:30:00Z"}');
CREATE TABLE trains (
    user_id TEXT PRIMARY KEY,
    train   TEXT NOT NULL
);
CREATE TABLE users (
    id      TEXT PRIMARY KEY,
    book_id TEXT NOT NULL
);
INSERT INTO "users" VALUES('tkl','egen');
INSERT INTO "users" VALUES('d','egen');
INSERT INTO "users" VALUES('e','egen');
INSERT INTO "users" VALUES('f','egen');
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
CREATE TRIGGER register_is_never_changed BEFORE UPDATE ON register
BEGIN SELECT RAISE(ABORT, 'the register is append-only'); END;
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
DELETE FROM "sqlite_sequence";
INSERT INTO "sqlite_sequence" VALUES('book_versions',2);
COMMIT;
PRAGMA user_version = 5;
