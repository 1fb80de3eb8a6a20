from dataclasses import FrozenInstanceError, field, replace

import pytest

from knowledge.core.records import record


@record
class Out:
    train: str
    note: str = field(default="", compare=False, repr=False)


@record
class In:
    train: str


def test_a_record_behaves_as_a_frozen_dataclass():
    assert Out("1", "a") == Out("1", "b") != Out("2")
    assert Out("1") != In("1")
    assert len({Out("1"), Out("1", "a"), In("1")}) == 2
    assert repr(replace(Out("1"), train="2")) == "Out(train='2')"
    with pytest.raises(FrozenInstanceError):
        Out("1").train = "2"
