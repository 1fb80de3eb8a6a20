-- One row for each browser, a guest's too. Its cookie is kept only as a hash.
CREATE TABLE web_users (
    user_id    TEXT PRIMARY KEY,
    token_hash TEXT NOT NULL UNIQUE,
    name       TEXT NOT NULL,
    is_admin   INTEGER NOT NULL DEFAULT 0,
    -- Of the form that they joined by, until a page opens: the answer with the cookie may have been lost.
    join_hash  TEXT UNIQUE,
    seen_at    TEXT NOT NULL
) WITHOUT ROWID;

-- Each browser's chat. `sent_id` is the page's own id for what the user sent, so that a resend is recognised.
CREATE TABLE web_messages (
    id      INTEGER PRIMARY KEY AUTOINCREMENT,
    user_id TEXT NOT NULL,
    at      TEXT NOT NULL,
    kind    TEXT NOT NULL,
    payload TEXT NOT NULL,
    sent_id TEXT
);

CREATE INDEX web_messages_by_user ON web_messages (user_id, id);
CREATE UNIQUE INDEX web_messages_sent ON web_messages (user_id, sent_id) WHERE sent_id IS NOT NULL;

-- A message's documents, which are drawn when they are fetched.
CREATE TABLE web_files (
    message_id INTEGER NOT NULL REFERENCES web_messages,
    position   INTEGER NOT NULL,
    document   TEXT NOT NULL,
    PRIMARY KEY (message_id, position)
);

CREATE TRIGGER files_go_with_their_message AFTER DELETE ON web_messages
BEGIN DELETE FROM web_files WHERE message_id = old.id; END;

-- A link that shows one book's boards or, with no book, the one that makes an admin.
CREATE TABLE web_links (
    token_hash TEXT PRIMARY KEY,
    book_id    TEXT,
    expires_at TEXT NOT NULL
) WITHOUT ROWID;

-- What the hall's clock last said, in at most one row. Its time stands in `clocks`, as that of the railway 'hall'.
CREATE TABLE hall_clock (
    id        INTEGER PRIMARY KEY CHECK (id = 1),
    -- 0 is Monday.
    weekday   INTEGER,
    message   TEXT NOT NULL,
    is_silent INTEGER NOT NULL
);
