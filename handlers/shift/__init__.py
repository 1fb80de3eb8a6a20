"""The state of one railway's shift, which traffic, orders and the train check share."""
