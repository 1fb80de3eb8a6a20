"""The remembered train: its check, its wagons and its route card."""
