-- A version 5 operations.db, which every release must open. Never edit it.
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
CREATE TABLE clocks (
    railway TEXT PRIMARY KEY,
    seconds REAL NOT NULL,
    set_at  TEXT NOT NULL,
    factor  REAL NOT NULL,
    running INTEGER NOT NULL
) WITHOUT ROWID;
INSERT INTO "clocks" VALUES('övning:1/sj7-1940',36840.0,'2026-07-01T10:30:00+00:00',4.0,1);
CREATE TABLE days (
    id        INTEGER PRIMARY KEY,
    railway   TEXT NOT NULL,
    date      TEXT NOT NULL,
    active_at TEXT NOT NULL
);
INSERT INTO "days" VALUES(1,'terminal/sj7-1940','2026-07-01','2026-07-01T10:30:00+00:00');
INSERT INTO "days" VALUES(2,'övning:1/sj7-1940','2026-07-01','2026-07-01T10:30:00+00:00');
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
INSERT INTO "deliveries" VALUES(1,1,2,'driver','1653','acknowledged','2026-07-01T10:30:00+00:00',0,NULL,1);
INSERT INTO "deliveries" VALUES(2,2,2,'driver','1653','sent','2026-07-01T10:30:00+00:00',0,'2026-07-01T10:33:00+00:00',1);
INSERT INTO "deliveries" VALUES(3,3,11,'driver','9001','acknowledged','2026-07-01T10:30:00+00:00',0,NULL,2);
INSERT INTO "deliveries" VALUES(4,4,11,'driver','9001','acknowledged','2026-07-01T10:30:00+00:00',0,NULL,2);
INSERT INTO "deliveries" VALUES(5,5,11,'driver','9001','acknowledged','2026-07-01T10:30:00+00:00',0,NULL,2);
INSERT INTO "deliveries" VALUES(6,6,11,'driver','9001','acknowledged','2026-07-01T10:30:00+00:00',0,NULL,2);
INSERT INTO "deliveries" VALUES(7,3,12,'driver','9002','acknowledged','2026-07-01T10:30:00+00:00',0,NULL,2);
INSERT INTO "deliveries" VALUES(8,4,12,'driver','9002','acknowledged','2026-07-01T10:30:00+00:00',0,NULL,2);
INSERT INTO "deliveries" VALUES(9,5,12,'driver','9002','acknowledged','2026-07-01T10:30:00+00:00',0,NULL,2);
INSERT INTO "deliveries" VALUES(10,6,12,'driver','9002','acknowledged','2026-07-01T10:30:00+00:00',0,NULL,2);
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
INSERT INTO "kept_orders" VALUES(1,'terminal/sj7-1940',NULL);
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
INSERT INTO "lines" VALUES('terminal/sj7-1940','[{"state":"running","places":["Nykroppa","Jordkullens grusgrop","Storfors"],"train":"1653","text":"lokfel","km":"34+000","stopped":true},{"state":"cleared","places":["Storfors","Jordkullens grusgrop","Nykroppa"],"train":"9002","order":2,"trip":true,"helps":"1653"}]');
INSERT INTO "lines" VALUES('övning:1/sj7-1940','[{"state":"standing","places":["Herrhult","Nykroppa"],"train":"9001","position":0},{"state":"standing","places":["Sjöändan","Nässundet"],"train":"9002","position":0},{"state":"asked","places":["Nykroppa","Jordkullens grusgrop","Storfors"],"train":"9001"},{"state":"asked","places":["Nässundet","Släbråten","Storfors"],"train":"9002"}]');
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
INSERT INTO "orders" VALUES(1,'terminal/sj7-1940',1,1,'S10','{"train": "alla t\u00e5g", "stretch": ["Storfors", "Nykroppa"], "speed": 20, "note": null, "holds": "tills vidare"}','Order till tågpersonal
Tåg: alla tåg
Sträcka: Storfors—Nykroppa (Sf—Nka)
Största tillåtna hastighet: 20 km/h
Gäller: tills vidare','[]','["Storfors", "Jordkullens grusgrop", "Nykroppa"]',NULL,NULL,1,'tkl hela banan','2026-07-01T10:30:00+00:00');
INSERT INTO "orders" VALUES(2,'terminal/sj7-1940',1,2,'Hjälptåg','{"train": "9002", "other": "1653", "stretch": ["Storfors", "Nykroppa"], "speed": 20, "km": "34+000", "_tell_controller": true}','Order om hjälptåg
Hjälptåg: 9002, från Storfors
Hjälpbehövande tåg: 1653 (lokfel)
Sträcka: Storfors—Nykroppa
Läge: km 34+000
Största tillåtna hastighet: 20 km/h, och aldrig fortare än att tåget kan stanna på mindre än halva den sträcka som syns fri (§ 69:9)
Annat besked: Tåg 1653 står kvar tills hjälptåget är framme. Lägre gränser gäller som vanligt.','["9002", "1653"]','["Storfors", "Jordkullens grusgrop", "Nykroppa"]',NULL,NULL,1,'tkl hela banan','2026-07-01T10:30:00+00:00');
INSERT INTO "orders" VALUES(3,'övning:1/sj7-1940',2,1,'S4','{"train": "9001", "stretch": ["Herrhult", "Sj\u00f6\u00e4ndan"], "day": "2026-07-01", "times": [["Herrhult", "10:04", "10:04", ""], ["Nykroppa", "10:14", "10:16", ""], ["Storfors", "10:26", "10:28", "m\u00f6ter 9002"], ["N\u00e4ssundet", "10:38", "10:40", ""], ["Sj\u00f6\u00e4ndan", "10:50", "10:50", ""]]}','Tidtabell för extratåg
Tåg: 9001
Sträcka: Herrhult—Sjöändan (Hlt—Sjn)
Dag: 1 juli 2026
Tider och möten: Herrhult 10:04
    Nykroppa 10:14–10:16
    Storfors 10:26–10:28, möter 9002
    Nässundet 10:38–10:40
    Sjöändan 10:50','["9001"]','["Herrhult", "Nykroppa", "Jordkullens grusgrop", "Storfors", "Sl\u00e4br\u00e5ten", "N\u00e4ssundet", "Sj\u00f6\u00e4ndan"]',NULL,'2026-07-01',5,'administratör','2026-07-01T10:30:00+00:00');
INSERT INTO "orders" VALUES(4,'övning:1/sj7-1940',2,2,'S4','{"train": "9002", "stretch": ["Sj\u00f6\u00e4ndan", "Herrhult"], "day": "2026-07-01", "times": [["Sj\u00f6\u00e4ndan", "10:04", "10:04", ""], ["N\u00e4ssundet", "10:14", "10:16", ""], ["Storfors", "10:26", "10:28", "m\u00f6ter 9001"], ["Nykroppa", "10:38", "10:40", ""], ["Herrhult", "10:50", "10:50", ""]]}','Tidtabell för extratåg
Tåg: 9002
Sträcka: Sjöändan—Herrhult (Sjn—Hlt)
Dag: 1 juli 2026
Tider och möten: Sjöändan 10:04
    Nässundet 10:14–10:16
    Storfors 10:26–10:28, möter 9001
    Nykroppa 10:38–10:40
    Herrhult 10:50','["9002"]','["Sj\u00f6\u00e4ndan", "N\u00e4ssundet", "Sl\u00e4br\u00e5ten", "Storfors", "Jordkullens grusgrop", "Nykroppa", "Herrhult"]',NULL,'2026-07-01',5,'administratör','2026-07-01T10:30:00+00:00');
INSERT INTO "orders" VALUES(5,'övning:1/sj7-1940',2,3,'S4','{"train": "9003", "stretch": ["Herrhult", "Sj\u00f6\u00e4ndan"], "day": "2026-07-01", "times": [["Herrhult", "11:16", "11:16", ""], ["Nykroppa", "11:26", "11:28", ""], ["Storfors", "11:38", "11:40", "m\u00f6ter 9004"], ["N\u00e4ssundet", "11:50", "11:52", ""], ["Sj\u00f6\u00e4ndan", "12:02", "12:02", ""]]}','Tidtabell för extratåg
Tåg: 9003
Sträcka: Herrhult—Sjöändan (Hlt—Sjn)
Dag: 1 juli 2026
Tider och möten: Herrhult 11:16
    Nykroppa 11:26–11:28
    Storfors 11:38–11:40, möter 9004
    Nässundet 11:50–11:52
    Sjöändan 12:02','["9003"]','["Herrhult", "Nykroppa", "Jordkullens grusgrop", "Storfors", "Sl\u00e4br\u00e5ten", "N\u00e4ssundet", "Sj\u00f6\u00e4ndan"]',NULL,'2026-07-01',5,'administratör','2026-07-01T10:30:00+00:00');
INSERT INTO "orders" VALUES(6,'övning:1/sj7-1940',2,4,'S4','{"train": "9004", "stretch": ["Sj\u00f6\u00e4ndan", "Herrhult"], "day": "2026-07-01", "times": [["Sj\u00f6\u00e4ndan", "11:16", "11:16", ""], ["N\u00e4ssundet", "11:26", "11:28", ""], ["Storfors", "11:38", "11:40", "m\u00f6ter 9003"], ["Nykroppa", "11:50", "11:52", ""], ["Herrhult", "12:02", "12:02", ""]]}','Tidtabell för extratåg
Tåg: 9004
Sträcka: Sjöändan—Herrhult (Sjn—Hlt)
Dag: 1 juli 2026
Tider och möten: Sjöändan 11:16
    Nässundet 11:26–11:28
    Storfors 11:38–11:40, möter 9003
    Nykroppa 11:50–11:52
    Herrhult 12:02','["9004"]','["Sj\u00f6\u00e4ndan", "N\u00e4ssundet", "Sl\u00e4br\u00e5ten", "Storfors", "Jordkullens grusgrop", "Nykroppa", "Herrhult"]',NULL,'2026-07-01',5,'administratör','2026-07-01T10:30:00+00:00');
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
INSERT INTO "people" VALUES(2,'terminal:cia','cia',NULL);
INSERT INTO "people" VALUES(3,'terminal:bo','bo',NULL);
INSERT INTO "people" VALUES(4,'övning:1:','eleven',NULL);
INSERT INTO "people" VALUES(5,'övning:1:regi','boten',NULL);
INSERT INTO "people" VALUES(6,'övning:1:tkl Herrhult','boten',NULL);
INSERT INTO "people" VALUES(7,'övning:1:tkl Nykroppa','boten',NULL);
INSERT INTO "people" VALUES(8,'övning:1:tkl Nässundet','boten',NULL);
INSERT INTO "people" VALUES(9,'övning:1:tkl Sjöändan','boten',NULL);
INSERT INTO "people" VALUES(10,'övning:1:tågledare','boten',NULL);
INSERT INTO "people" VALUES(11,'övning:1:förare 9001','boten',NULL);
INSERT INTO "people" VALUES(12,'övning:1:förare 9002','boten',NULL);
CREATE TABLE posts (
    person_id INTEGER PRIMARY KEY REFERENCES people,
    railway   TEXT NOT NULL,
    role      TEXT NOT NULL,
    key       TEXT NOT NULL, stations TEXT, duty TEXT NOT NULL DEFAULT '',
    UNIQUE (railway, role, key)
);
INSERT INTO "posts" VALUES(1,'terminal/sj7-1940','dispatcher','hela banan','["Kristinehamn", "Sj\u00f6\u00e4ndan", "N\u00e4ssundet", "Storfors", "Nykroppa", "Herrhult", "Gammalkroppa", "Nyhyttan", "Persberg", "L\u00e5ngban", "L\u00e5ngbans\u00e4nde", "Lesj\u00f6fors", "R\u00e4mmen", "Oforsen", "Neva", "S\u00e5gen", "Vakern", "Tretj\u00e4rn", "Vansbro", "Brintbodarne", "G\u00e4vunda", "Vimo", "Vika", "Mora", "Filipstads \u00d6stra", "Finnshyttan", "R\u00e5gsveden", "\u00c4ppelbo", "\u00d6stra Utsj\u00f6", "Malung", "Valler\u00e5s", "Malungsfors", "Limedsforsen", "Torg\u00e5smon", "Hammarg\u00e5rden", "Fiskarheden", "S\u00e4len", "S\u00f6rsj\u00f6n", "S\u00e4rna"]','');
INSERT INTO "posts" VALUES(2,'terminal/sj7-1940','driver','1653',NULL,'');
INSERT INTO "posts" VALUES(4,'övning:1/sj7-1940','dispatcher','Storfors',NULL,'');
INSERT INTO "posts" VALUES(6,'övning:1/sj7-1940','dispatcher','Herrhult',NULL,'');
INSERT INTO "posts" VALUES(7,'övning:1/sj7-1940','dispatcher','Nykroppa',NULL,'');
INSERT INTO "posts" VALUES(8,'övning:1/sj7-1940','dispatcher','Nässundet',NULL,'');
INSERT INTO "posts" VALUES(9,'övning:1/sj7-1940','dispatcher','Sjöändan',NULL,'');
INSERT INTO "posts" VALUES(10,'övning:1/sj7-1940','controller','',NULL,'');
INSERT INTO "posts" VALUES(11,'övning:1/sj7-1940','driver','9001',NULL,'');
INSERT INTO "posts" VALUES(12,'övning:1/sj7-1940','driver','9002',NULL,'');
CREATE TABLE practices (
    id        INTEGER PRIMARY KEY AUTOINCREMENT,
    user_id   TEXT NOT NULL UNIQUE,
    realm     TEXT NOT NULL,
    book_id   TEXT NOT NULL,
    state     TEXT NOT NULL,
    active_at TEXT NOT NULL
);
INSERT INTO "practices" VALUES(1,'terminal:bo','terminal','sj7-1940','{"seed":7,"minute":614,"trains":["9001","9002","9003","9004"],"finished":[],"cues":{"9001":{"doing":"asked","way":["Nykroppa","Storfors"],"at":614,"asked_at":614},"9002":{"doing":"asked","way":["Nässundet","Storfors"],"at":614,"asked_at":614},"9003":{"doing":"due","way":["Herrhult","Nykroppa"],"at":676,"asked_at":null},"9004":{"doing":"due","way":["Sjöändan","Nässundet"],"at":676,"asked_at":null}},"hinders":{},"mishaps":[],"waits":[],"slips":[],"idle_minutes":0,"has_begun":true}','2026-07-01T10:30:00+00:00');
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
INSERT INTO "register" VALUES(1,1,1,'2026-07-01T10:30:00+00:00',NULL,1,'tkl hela banan','post','','','','Tar posten tkl hela banan',0,NULL);
INSERT INTO "register" VALUES(2,1,2,'2026-07-01T10:30:00+00:00',NULL,2,'förare 1652','post','','','','Tar posten förare 1652',0,NULL);
INSERT INTO "register" VALUES(3,1,3,'2026-07-01T10:30:00+00:00',NULL,1,'tkl hela banan','order','','Storfors','Nykroppa','S10 nr 1: Order till tågpersonal; Tåg: alla tåg; Sträcka: Storfors—Nykroppa (Sf—Nka); Största tillåtna hastighet: 20 km/h; Gäller: tills vidare',0,NULL);
INSERT INTO "register" VALUES(4,1,4,'2026-07-01T10:30:00+00:00',NULL,2,'förare 1652','receipt','','','','S10 nr 1 kvitterad',0,NULL);
INSERT INTO "register" VALUES(5,1,5,'2026-07-01T10:30:00+00:00',NULL,1,'tkl hela banan','clear','1652','Storfors','Nykroppa','Klart 1652 till Nykroppa',0,NULL);
INSERT INTO "register" VALUES(6,1,6,'2026-07-01T10:30:00+00:00',NULL,2,'förare 1652','out','1652','Storfors','Nykroppa','1652 ut mot Nykroppa',0,NULL);
INSERT INTO "register" VALUES(7,1,7,'2026-07-01T10:30:00+00:00',NULL,2,'förare 1652','in','1652','Storfors','Nykroppa','1652 in i Nykroppa, spår 1',0,NULL);
INSERT INTO "register" VALUES(8,1,8,'2026-07-01T10:30:00+00:00',NULL,1,'tkl hela banan','renumber','1653','Nykroppa','Nykroppa','1652 blir 1653 i Nykroppa',0,NULL);
INSERT INTO "register" VALUES(9,1,9,'2026-07-01T10:30:00+00:00',NULL,1,'tkl hela banan','clear','1653','Nykroppa','Storfors','Klart 1653 till Storfors',0,NULL);
INSERT INTO "register" VALUES(10,1,10,'2026-07-01T10:30:00+00:00',NULL,2,'förare 1653','out','1653','Nykroppa','Storfors','1653 ut mot Storfors',0,NULL);
INSERT INTO "register" VALUES(11,1,11,'2026-07-01T10:30:00+00:00',NULL,2,'förare 1653','stopped','1653','Nykroppa','Storfors','Tåg 1653 har stannat Nykroppa—Storfors vid km 34+000 (lokfel)',0,NULL);
INSERT INTO "register" VALUES(12,1,12,'2026-07-01T10:30:00+00:00',NULL,1,'tkl hela banan','order','9002','Storfors','Nykroppa','Hjälptåg nr 2: Order om hjälptåg; Hjälptåg: 9002, från Storfors; Hjälpbehövande tåg: 1653 (lokfel); Sträcka: Storfors—Nykroppa; Läge: km 34+000; Största tillåtna hastighet: 20 km/h, och aldrig fortare än att tåget kan stanna på mindre än halva den sträcka som syns fri (§ 69:9); Annat besked: Tåg 1653 står kvar tills hjälptåget är framme. Lägre gränser gäller som vanligt.',0,NULL);
INSERT INTO "register" VALUES(13,2,1,'2026-07-01T10:30:00+00:00',NULL,5,'administratör','order','9001','Herrhult','Sjöändan','S4 nr 1: Tidtabell för extratåg; Tåg: 9001; Sträcka: Herrhult—Sjöändan (Hlt—Sjn); Dag: 1 juli 2026; Tider och möten: Herrhult 10:04;     Nykroppa 10:14–10:16;     Storfors 10:26–10:28, möter 9002;     Nässundet 10:38–10:40;     Sjöändan 10:50',0,NULL);
INSERT INTO "register" VALUES(14,2,2,'2026-07-01T10:30:00+00:00',NULL,5,'administratör','order','9002','Sjöändan','Herrhult','S4 nr 2: Tidtabell för extratåg; Tåg: 9002; Sträcka: Sjöändan—Herrhult (Sjn—Hlt); Dag: 1 juli 2026; Tider och möten: Sjöändan 10:04;     Nässundet 10:14–10:16;     Storfors 10:26–10:28, möter 9001;     Nykroppa 10:38–10:40;     Herrhult 10:50',0,NULL);
INSERT INTO "register" VALUES(15,2,3,'2026-07-01T10:30:00+00:00',NULL,5,'administratör','order','9003','Herrhult','Sjöändan','S4 nr 3: Tidtabell för extratåg; Tåg: 9003; Sträcka: Herrhult—Sjöändan (Hlt—Sjn); Dag: 1 juli 2026; Tider och möten: Herrhult 11:16;     Nykroppa 11:26–11:28;     Storfors 11:38–11:40, möter 9004;     Nässundet 11:50–11:52;     Sjöändan 12:02',0,NULL);
INSERT INTO "register" VALUES(16,2,4,'2026-07-01T10:30:00+00:00',NULL,5,'administratör','order','9004','Sjöändan','Herrhult','S4 nr 4: Tidtabell för extratåg; Tåg: 9004; Sträcka: Sjöändan—Herrhult (Sjn—Hlt); Dag: 1 juli 2026; Tider och möten: Sjöändan 11:16;     Nässundet 11:26–11:28;     Storfors 11:38–11:40, möter 9003;     Nykroppa 11:50–11:52;     Herrhult 12:02',0,NULL);
INSERT INTO "register" VALUES(17,2,5,'2026-07-01T10:30:00+00:00','10:04',11,'förare 9001','receipt','9001','','','S4 nr 1 kvitterad på S6',0,NULL);
INSERT INTO "register" VALUES(18,2,6,'2026-07-01T10:30:00+00:00','10:04',11,'förare 9001','receipt','9002','','','S4 nr 2 kvitterad på S6',0,NULL);
INSERT INTO "register" VALUES(19,2,7,'2026-07-01T10:30:00+00:00','10:04',11,'förare 9001','receipt','9003','','','S4 nr 3 kvitterad på S6',0,NULL);
INSERT INTO "register" VALUES(20,2,8,'2026-07-01T10:30:00+00:00','10:04',11,'förare 9001','receipt','9004','','','S4 nr 4 kvitterad på S6',0,NULL);
INSERT INTO "register" VALUES(21,2,9,'2026-07-01T10:30:00+00:00','10:04',6,'tkl Herrhult','ask','9001','Herrhult','Nykroppa','Klart 9001 till Nykroppa? Begärt',0,NULL);
INSERT INTO "register" VALUES(22,2,10,'2026-07-01T10:30:00+00:00','10:04',12,'förare 9002','receipt','9001','','','S4 nr 1 kvitterad på S6',0,NULL);
INSERT INTO "register" VALUES(23,2,11,'2026-07-01T10:30:00+00:00','10:04',12,'förare 9002','receipt','9002','','','S4 nr 2 kvitterad på S6',0,NULL);
INSERT INTO "register" VALUES(24,2,12,'2026-07-01T10:30:00+00:00','10:04',12,'förare 9002','receipt','9003','','','S4 nr 3 kvitterad på S6',0,NULL);
INSERT INTO "register" VALUES(25,2,13,'2026-07-01T10:30:00+00:00','10:04',12,'förare 9002','receipt','9004','','','S4 nr 4 kvitterad på S6',0,NULL);
INSERT INTO "register" VALUES(26,2,14,'2026-07-01T10:30:00+00:00','10:04',9,'tkl Sjöändan','ask','9002','Sjöändan','Nässundet','Klart 9002 till Nässundet? Begärt',0,NULL);
INSERT INTO "register" VALUES(27,2,15,'2026-07-01T10:30:00+00:00','10:04',7,'tkl Nykroppa','clear','9001','Herrhult','Nykroppa','Klart 9001 till Nykroppa',0,NULL);
INSERT INTO "register" VALUES(28,2,16,'2026-07-01T10:30:00+00:00','10:04',8,'tkl Nässundet','clear','9002','Sjöändan','Nässundet','Klart 9002 till Nässundet',0,NULL);
INSERT INTO "register" VALUES(29,2,17,'2026-07-01T10:30:00+00:00','10:04',6,'tkl Herrhult','out','9001','Herrhult','Nykroppa','9001 ut mot Nykroppa',0,NULL);
INSERT INTO "register" VALUES(30,2,18,'2026-07-01T10:30:00+00:00','10:04',9,'tkl Sjöändan','out','9002','Sjöändan','Nässundet','9002 ut mot Nässundet',0,NULL);
INSERT INTO "register" VALUES(31,2,19,'2026-07-01T10:30:00+00:00','10:14',7,'tkl Nykroppa','in','9001','Herrhult','Nykroppa','9001 in i Nykroppa',0,NULL);
INSERT INTO "register" VALUES(32,2,20,'2026-07-01T10:30:00+00:00','10:14',8,'tkl Nässundet','in','9002','Sjöändan','Nässundet','9002 in i Nässundet',0,NULL);
INSERT INTO "register" VALUES(33,2,21,'2026-07-01T10:30:00+00:00','10:14',7,'tkl Nykroppa','ask','9001','Nykroppa','Storfors','Klart 9001 till Storfors? Begärt',0,NULL);
INSERT INTO "register" VALUES(34,2,22,'2026-07-01T10:30:00+00:00','10:14',8,'tkl Nässundet','ask','9002','Nässundet','Storfors','Klart 9002 till Storfors? Begärt',0,NULL);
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
INSERT INTO "threads" VALUES('terminal:anna','terminal','{}');
INSERT INTO "threads" VALUES('terminal:bo','terminal','{"asked_by":"other"}');
INSERT INTO "threads" VALUES('terminal:cia','terminal','{"asked_by":"other"}');
CREATE TABLE trains (
    user_id TEXT PRIMARY KEY,
    train   TEXT NOT NULL
);
CREATE TABLE users (
    id      TEXT PRIMARY KEY,
    book_id TEXT NOT NULL
);
INSERT INTO "users" VALUES('terminal:anna','sj7-1940');
INSERT INTO "users" VALUES('terminal:cia','sj7-1940');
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
INSERT INTO "sqlite_sequence" VALUES('practices',1);
COMMIT;
PRAGMA user_version = 5;
