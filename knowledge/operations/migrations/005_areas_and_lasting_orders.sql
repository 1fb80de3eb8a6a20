-- A dispatcher's stations as a JSON list, when there are several. The key then only names the post.
ALTER TABLE posts ADD COLUMN stations TEXT;

-- The duty that a crew's post follows from train to train.
ALTER TABLE posts ADD COLUMN duty TEXT NOT NULL DEFAULT '';

-- Orders that hold beyond the day of their issue: on one more day or, without one, until they are withdrawn.
CREATE TABLE kept_orders (
    order_id INTEGER PRIMARY KEY REFERENCES orders,
    railway  TEXT NOT NULL,
    day_id   INTEGER REFERENCES days
);

CREATE INDEX kept_orders_by_railway ON kept_orders (railway, day_id);

-- An S7 from the last two days may still be what keeps trains apart.
INSERT INTO kept_orders (order_id, railway)
SELECT id, railway FROM orders
WHERE form = 'S7'
  AND day_id IN (SELECT id FROM days WHERE days.railway = orders.railway ORDER BY id DESC LIMIT 2)
  AND NOT EXISTS (SELECT 1 FROM orders AS later WHERE later.railway = orders.railway AND later.cancels = orders.number);

-- An order follows a train that gets a new number.
CREATE TABLE renumberings (
    id       INTEGER PRIMARY KEY,
    order_id INTEGER NOT NULL REFERENCES orders,
    old      TEXT NOT NULL,
    new      TEXT NOT NULL
);

CREATE INDEX renumberings_by_order ON renumberings (order_id);

-- The traffic day of a delivery, since an order to all trains is given anew each day.
ALTER TABLE deliveries ADD COLUMN day_id INTEGER;

-- A user's practice. Its traffic is that of a realm of its own, named by the id.
CREATE TABLE practices (
    id        INTEGER PRIMARY KEY AUTOINCREMENT,
    user_id   TEXT NOT NULL UNIQUE,
    realm     TEXT NOT NULL,
    book_id   TEXT NOT NULL,
    state     TEXT NOT NULL,
    active_at TEXT NOT NULL
);
