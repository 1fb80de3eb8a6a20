-- A version 16 operations.db, which every release must open. Never edit it.
BEGIN TRANSACTION;
CREATE TABLE advised_meets (
    day_id INTEGER NOT NULL REFERENCES days ON DELETE CASCADE,
    train  TEXT NOT NULL,
    other  TEXT NOT NULL,
    place  TEXT NOT NULL,
    PRIMARY KEY (day_id, train, other, place)
) WITHOUT ROWID;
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
INSERT INTO "alarms" VALUES('terminal/egen',1,3,'förare 1','2026-12-25T02:15:42+00:00','2026-12-25T02:15:42+00:00','Tåg 1 är ute Alby—Berga.','["larm träd över spåret"]','[]',0,'2026-12-25T02:16:12+00:00',0,NULL);
CREATE TABLE book_versions (
    id          INTEGER PRIMARY KEY AUTOINCREMENT,
    book_id     TEXT NOT NULL,
    files       TEXT NOT NULL,
    imported_at TEXT NOT NULL
);
INSERT INTO "book_versions" VALUES(1,'egen','{"book.toml": "format = 1\ntitle = \"egen\"\nshort_title = \"egen\"\n\n[examples]\nplace = \"Berga\"\nstretch = \"Alby—Berga\"\nengine = \"\"\ntrain = \"1\"\n", "places.csv": "name,signature,kind,aliases,km,source,quality,note\nAlby,Ab,,,0,,printed,\nBerga,Bg,,,10,,printed,\nDala,Dl,,,20,,printed,\n", "lines.csv": "place,line,km,source,quality,note\nAlby,Alby—Dala,0,,printed,\nBerga,Alby—Dala,10,,printed,\nDala,Alby—Dala,20,,printed,\n", "distances.csv": "start,end,distance_km,source,quality,note\nAlby,Berga,10,,inferred,Avståndet är skillnaden mellan platsernas kilometertal.\nBerga,Dala,10,,inferred,Avståndet är skillnaden mellan platsernas kilometertal.\n", "forms.csv": "name,title,fields,effect,issuers,source,quality,note\nK3,Nedsättning,tåg | sträcka | hastighet | besked,speed,,,printed,\n", "calls.csv": "place,train,track,arrival,departure,remark,source,quality,note\nAlby,1,,,10:00,,,printed,\nBerga,1,,10:20,10:25,,,printed,\nDala,1,,10:45,,,,printed,\nDala,2,,,10:00,,,printed,\nBerga,2,,10:20,10:24,,,printed,\nAlby,2,,10:44,,,,printed,\n", "vehicles.csv": "name,littera,number,aliases,kind,axles,weight_t,brake_weight_t,max_kmh,length_m,seats,status,remark,source,quality,note\nZ43 1,,,,diesellok,2,20,16,50,,,,,,printed,\nCo 12,,,,personvagn,4,18,12,40,,,,,,printed,\nBCo 7,,,,personvagn,4,19,13,50,,,,,,printed,\nF 3,,,,godsvagn,2,8,6,30,,,,ur trafik,,printed,\n"}','2026-12-25T02:15:22+00:00');
INSERT INTO "book_versions" VALUES(2,'egen','{"book.toml": "format = 1\ntitle = \"egen\"\nshort_title = \"egen\"\n\n[examples]\nplace = \"Berga\"\nstretch = \"Alby—Berga\"\nengine = \"\"\ntrain = \"1\"\n", "places.csv": "name,signature,kind,aliases,km,source,quality,note\nAlby,Ab,,,0,,printed,\nBerga,Bg,,,10,,printed,\nDala,Dl,,,20,,printed,\n", "lines.csv": "place,line,km,source,quality,note\nAlby,Alby—Dala,0,,printed,\nBerga,Alby—Dala,10,,printed,\nDala,Alby—Dala,20,,printed,\n", "distances.csv": "start,end,distance_km,source,quality,note\nAlby,Berga,10,,inferred,Avståndet är skillnaden mellan platsernas kilometertal.\nBerga,Dala,10,,inferred,Avståndet är skillnaden mellan platsernas kilometertal.\n", "forms.csv": "name,title,fields,effect,issuers,source,quality,note\nK3,Nedsättning,tåg | sträcka | hastighet | besked,speed,,,printed,\n", "calls.csv": "place,train,track,arrival,departure,remark,source,quality,note\nAlby,1,,,10:00,,,printed,\nBerga,1,,10:20,10:25,,,printed,\nDala,1,,10:45,,,,printed,\nDala,2,,,10:00,,,printed,\nBerga,2,,10:20,10:24,,,printed,\nAlby,2,,10:44,,,,printed,\n", "vehicles.csv": "name,littera,number,aliases,kind,axles,weight_t,brake_weight_t,max_kmh,length_m,seats,status,remark,source,quality,note\nZ43 1,,,,diesellok,2,20,16,50,,,,,,printed,\nCo 12,,,,personvagn,4,18,12,40,,,,,,printed,\nBCo 7,,,,personvagn,4,19,13,50,,,,,,printed,\nF 3,,,,godsvagn,2,8,6,30,,,,ur trafik,,printed,\n", "instructions.csv": "document,file,chapter,number,title,item,page,headings,text,source,quality,note\nInstruktion,instruktion.md,,4.2,Växling,,,,Vid växling ska en signalgivare alltid vara med.,,printed,\n"}','2026-12-25T02:15:31+00:00');
CREATE TABLE booked_orders (
    order_id INTEGER PRIMARY KEY REFERENCES orders ON DELETE CASCADE
);
CREATE TABLE brakes_out (
    railway TEXT NOT NULL,
    vehicle TEXT NOT NULL,
    PRIMARY KEY (railway, vehicle)
);
CREATE TABLE buttons (
    key  TEXT PRIMARY KEY,
    text TEXT NOT NULL
, request TEXT, user_id TEXT NOT NULL DEFAULT '') WITHOUT ROWID;
CREATE TABLE carried_orders (
    order_id INTEGER PRIMARY KEY REFERENCES orders,
    places   TEXT NOT NULL,
    answers  TEXT NOT NULL,
    post     TEXT NOT NULL
);
CREATE TABLE clocks (
    railway TEXT PRIMARY KEY,
    seconds REAL NOT NULL,
    set_at  TEXT NOT NULL,
    factor  REAL NOT NULL,
    running INTEGER NOT NULL
, start_minute INTEGER, end_seconds REAL, reason TEXT NOT NULL DEFAULT '') WITHOUT ROWID;
CREATE TABLE days (
    id        INTEGER PRIMARY KEY,
    railway   TEXT NOT NULL,
    date      TEXT NOT NULL,
    active_at TEXT NOT NULL
, merged_into INTEGER REFERENCES days, former_date TEXT, set_back_seconds INTEGER, day_set TEXT NOT NULL DEFAULT '', day_set_date TEXT, session INTEGER NOT NULL DEFAULT 0, weekday INTEGER);
INSERT INTO "days" VALUES(1,'terminal/egen','2026-12-24','2026-12-25T02:15:42+00:00',NULL,NULL,NULL,'',NULL,0,NULL);
CREATE TABLE delays (
    day_id  INTEGER NOT NULL REFERENCES days,
    train   TEXT NOT NULL,
    minutes INTEGER,
    entry   INTEGER NOT NULL,
    PRIMARY KEY (day_id, train)
) WITHOUT ROWID;
INSERT INTO "delays" VALUES(1,'1',10,10);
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
INSERT INTO "deliveries" VALUES(1,1,3,'driver','1','acknowledged','2026-12-25T02:15:41+00:00',0,NULL,1);
INSERT INTO "deliveries" VALUES(2,2,3,'driver','1','acknowledged','2026-12-25T02:15:42+00:00',0,NULL,1);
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
INSERT INTO "faults" VALUES('terminal/egen',1,'lampan i väntsalen är släckt','',1,'tkl Alby','2026-12-25T02:15:42+00:00',NULL,'');
CREATE TABLE former_names (
    railway    TEXT NOT NULL,
    name       TEXT NOT NULL,
    last_entry INTEGER NOT NULL,
    now        TEXT NOT NULL,
    PRIMARY KEY (railway, name, last_entry)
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
CREATE TABLE last_words (
    person_id INTEGER PRIMARY KEY REFERENCES people,
    word_id   INTEGER NOT NULL REFERENCES words
);
CREATE TABLE lines (
    railway TEXT PRIMARY KEY,
    claims  TEXT NOT NULL
) WITHOUT ROWID;
INSERT INTO "lines" VALUES('terminal/egen','[{"state":"running","places":["Alby","Berga"],"train":"1","position":0,"void":true},{"state":"hindered","places":["Alby","Berga"],"alarm":1}]');
CREATE TABLE make_ups (
    railway TEXT NOT NULL,
    train   TEXT NOT NULL,
    make_up TEXT NOT NULL,
    -- Who made it up, until they turn to another train.
    user_id TEXT,
    PRIMARY KEY (railway, train)
);
INSERT INTO "make_ups" VALUES('terminal/egen','1','{"book_id":"egen","numbers":{"train":"1"},"vehicles":[{"kind":"coach","label":"Co 12","axles":4,"tare_t":"18","plate_t":"12","marked_kmh":40,"is_listed":true}],"traction":[{"kind":"dead_electric","label":"Z43 1","axles":2,"tare_t":"20","plate_t":"16","marked_kmh":50,"is_listed":true}],"is_shared":true}','terminal:f');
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
INSERT INTO "orders" VALUES(1,'terminal/egen',1,1,'Bromsprov','{"vehicles": ["Z43 1", "Co 12"], "_does": "BrakeTest", "_parts": {"title": "T\u00e5g 1 \u00e4r bromsprovat", "rows": [["Fordon", "Z43 1, Co 12"], ["Vagnvikt", "18 ton (38 ton med lok)"], ["Axlar", "4 (6 med lok)"], ["Bromsvikt", "12 ton"], ["Bromstal", "66"], ["Sth", "40 km/h (Co 12)"], ["Obs", "Boken anger inte vilket bromstal t\u00e5get beh\u00f6ver, s\u00e5 hastigheten kan vara l\u00e4gre."]], "former": ""}, "_receipt": ""}','Tåg 1 är bromsprovat
Fordon: Z43 1, Co 12
Vagnvikt: 18 ton (38 ton med lok)
Axlar: 4 (6 med lok)
Bromsvikt: 12 ton
Bromstal: 66
Sth: 40 km/h (Co 12)
Obs: Boken anger inte vilket bromstal tåget behöver, så hastigheten kan vara lägre.','["1"]','[]',NULL,NULL,3,'förare 1','2026-12-25T02:15:41+00:00');
INSERT INTO "orders" VALUES(2,'terminal/egen',1,2,'K3','{"train": "1", "stretch": ["Berga", "Dala"], "speed": 10, "note": "solkurva", "_form": "{\"name\":\"K3\",\"title\":\"Neds\u00e4ttning\",\"fields\":[\"t\u00e5g\",\"str\u00e4cka\",\"hastighet\",\"besked\"],\"effect\":\"speed\"}", "_does": "SpeedLimit", "_parts": {"title": "Neds\u00e4ttning", "rows": [["T\u00e5g", "1"], ["Str\u00e4cka", "Berga\u2014Dala (Bg\u2014Dl)"], ["Hastighet", "10 km/h"], ["Besked", "solkurva"]], "former": ""}, "_receipt": ""}','Nedsättning
Tåg: 1
Sträcka: Berga—Dala (Bg—Dl)
Hastighet: 10 km/h
Besked: solkurva','["1"]','["Berga", "Dala"]',NULL,NULL,2,'tkl Berga','2026-12-25T02:15:42+00:00');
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
INSERT INTO "people" VALUES(1,'terminal:tkl','tkl',NULL);
INSERT INTO "people" VALUES(2,'terminal:b','b',NULL);
INSERT INTO "people" VALUES(3,'terminal:f','f',NULL);
CREATE TABLE posts (
    person_id INTEGER PRIMARY KEY REFERENCES people,
    railway   TEXT NOT NULL,
    role      TEXT NOT NULL,
    key       TEXT NOT NULL, stations TEXT, duty TEXT NOT NULL DEFAULT '',
    UNIQUE (railway, role, key)
);
INSERT INTO "posts" VALUES(1,'terminal/egen','dispatcher','Alby',NULL,'');
INSERT INTO "posts" VALUES(2,'terminal/egen','dispatcher','Berga',NULL,'');
INSERT INTO "posts" VALUES(3,'terminal/egen','driver','1',NULL,'');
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
INSERT INTO "register" VALUES(1,1,1,'2026-12-25T02:15:41+00:00',NULL,1,'tkl Alby','post','','','','Tar posten tkl Alby',0,NULL,NULL,NULL,NULL);
INSERT INTO "register" VALUES(2,1,2,'2026-12-25T02:15:41+00:00',NULL,2,'tkl Berga','post','','','','Tar posten tkl Berga',0,NULL,NULL,NULL,NULL);
INSERT INTO "register" VALUES(3,1,3,'2026-12-25T02:15:41+00:00',NULL,3,'förare 1','post','','','','Tar posten förare 1',0,NULL,NULL,NULL,NULL);
INSERT INTO "register" VALUES(4,1,4,'2026-12-25T02:15:41+00:00',NULL,3,'förare 1','make_up','1','','','Tåg 1 består av Z43 1, Co 12',0,NULL,NULL,NULL,NULL);
INSERT INTO "register" VALUES(5,1,5,'2026-12-25T02:15:41+00:00',NULL,3,'förare 1','order','1','','','Bromsprov nr 1: Tåg 1 är bromsprovat; Fordon: Z43 1, Co 12; Vagnvikt: 18 ton (38 ton med lok); Axlar: 4 (6 med lok); Bromsvikt: 12 ton; Bromstal: 66; Sth: 40 km/h (Co 12); Obs: Boken anger inte vilket bromstal tåget behöver, så hastigheten kan vara lägre.',0,NULL,NULL,1,'["1"]');
INSERT INTO "register" VALUES(6,1,6,'2026-12-25T02:15:42+00:00',NULL,2,'tkl Berga','order','1','Berga','Dala','K3 nr 2: Nedsättning; Tåg: 1; Sträcka: Berga—Dala (Bg—Dl); Hastighet: 10 km/h; Besked: solkurva',0,NULL,NULL,2,'["1"]');
INSERT INTO "register" VALUES(7,1,7,'2026-12-25T02:15:42+00:00',NULL,3,'förare 1','receipt','1','','','K3 nr 2 kvitterad',0,NULL,NULL,2,'["1"]');
INSERT INTO "register" VALUES(8,1,8,'2026-12-25T02:15:42+00:00',NULL,2,'tkl Berga','clear','1','Alby','Berga','Klart 1 till Berga',0,NULL,NULL,NULL,NULL);
INSERT INTO "register" VALUES(9,1,9,'2026-12-25T02:15:42+00:00',NULL,1,'tkl Alby','out','1','Alby','Berga','1 ut mot Berga',0,NULL,NULL,NULL,NULL);
INSERT INTO "register" VALUES(10,1,10,'2026-12-25T02:15:42+00:00',NULL,3,'förare 1','delay','1','','','Tåg 1 väntas bli 10 min sent.',0,NULL,NULL,NULL,NULL);
INSERT INTO "register" VALUES(11,1,11,'2026-12-25T02:15:42+00:00',NULL,1,'tkl Alby','fault','','','','Fel 1 är anmält: ”lampan i väntsalen är släckt”',0,NULL,NULL,NULL,NULL);
INSERT INTO "register" VALUES(12,1,12,'2026-12-25T02:15:42+00:00',NULL,1,'tkl Alby','word','','','','Meddelande till tkl Dala (ingen på posten): ”ställ fram pallen”',0,NULL,NULL,NULL,NULL);
INSERT INTO "register" VALUES(13,1,13,'2026-12-25T02:15:42+00:00',NULL,2,'tkl Berga','stop_call','2','','','STOPP för tåg 2. INGEN PERSONAL ATT NÅ på tåg 2. Stoppa på annat sätt.',0,NULL,NULL,NULL,'["2"]');
INSERT INTO "register" VALUES(14,1,14,'2026-12-25T02:15:42+00:00',NULL,3,'förare 1','alarm','1','Alby','Berga','LARM 1: ”larm träd över spåret” Tåg 1 är ute Alby—Berga. Spärrat: Alby—Berga.',0,NULL,NULL,NULL,NULL);
INSERT INTO "register" VALUES(15,1,15,'2026-12-25T02:15:42+00:00',NULL,3,'förare 1','void','1','Alby','Berga','Klart 1 till Berga gäller inte längre. Tåget ska stanna.',0,NULL,NULL,NULL,NULL);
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
    ended_at  TEXT, heard_at TEXT NOT NULL DEFAULT '',
    PRIMARY KEY (railway, number)
);
INSERT INTO "stop_calls" VALUES('terminal/egen',1,2,'tkl Berga','2026-12-25T02:15:42+00:00','2','','[]','2026-12-25T02:16:12+00:00',0,NULL,'2026-12-25T02:15:42+00:00');
CREATE TABLE threads (
    user_id TEXT NOT NULL,
    chat_id TEXT NOT NULL,
    state   TEXT NOT NULL,
    PRIMARY KEY (user_id, chat_id)
) WITHOUT ROWID;
INSERT INTO "threads" VALUES('terminal:b','terminal','{"asked_by":"other"}');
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
INSERT INTO "users" VALUES('terminal:tkl','egen');
INSERT INTO "users" VALUES('terminal:b','egen');
INSERT INTO "users" VALUES('terminal:f','egen');
CREATE TABLE usual_sets (
    railway  TEXT NOT NULL,
    name     TEXT NOT NULL,
    -- A JSON list of the vehicles' names.
    vehicles TEXT NOT NULL,
    PRIMARY KEY (railway, name)
);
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
INSERT INTO "words" VALUES(1,'terminal/egen',1,'tkl Alby','{"role":"dispatcher","place":"Alby"}','{"role":"dispatcher","place":"Dala"}','ställ fram pallen','2026-12-25T02:15:42+00:00',1);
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
CREATE INDEX words_waiting ON words (railway) WHERE is_waiting;
CREATE INDEX words_by_sender ON words (person_id, at);
CREATE INDEX faults_open ON faults (railway) WHERE mended_at IS NULL;
CREATE INDEX open_alarms ON alarms (person_id) WHERE ended_at IS NULL;
CREATE INDEX open_stop_calls ON stop_calls (railway) WHERE ended_at IS NULL;
DELETE FROM "sqlite_sequence";
INSERT INTO "sqlite_sequence" VALUES('book_versions',2);
INSERT INTO "sqlite_sequence" VALUES('words',1);
COMMIT;
PRAGMA user_version = 16;
