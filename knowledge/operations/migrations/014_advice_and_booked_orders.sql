-- The meets that the dispatchers have been advised to move, so that each is said once.
CREATE TABLE advised_meets (
    day_id INTEGER NOT NULL REFERENCES days ON DELETE CASCADE,
    train  TEXT NOT NULL,
    other  TEXT NOT NULL,
    place  TEXT NOT NULL,
    PRIMARY KEY (day_id, train, other, place)
) WITHOUT ROWID;

-- The orders that were booked for a later day, and have yet to take their track.
CREATE TABLE booked_orders (
    order_id INTEGER PRIMARY KEY REFERENCES orders ON DELETE CASCADE
);
