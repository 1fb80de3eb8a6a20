-- What each of the day's trains consists of, as JSON of the same shape as in `trains`.
CREATE TABLE make_ups (
    railway TEXT NOT NULL,
    train   TEXT NOT NULL,
    make_up TEXT NOT NULL,
    -- Who made it up, until they turn to another train.
    user_id TEXT,
    PRIMARY KEY (railway, train)
);

CREATE TABLE usual_sets (
    railway  TEXT NOT NULL,
    name     TEXT NOT NULL,
    -- A JSON list of the vehicles' names.
    vehicles TEXT NOT NULL,
    PRIMARY KEY (railway, name)
);

-- The listed vehicles whose brakes are out, whatever the day or the train.
CREATE TABLE brakes_out (
    railway TEXT NOT NULL,
    vehicle TEXT NOT NULL,
    PRIMARY KEY (railway, vehicle)
);
