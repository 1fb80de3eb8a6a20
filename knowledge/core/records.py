"""A released name for a frozen dataclass."""

from dataclasses import dataclass

record = dataclass(frozen=True)
