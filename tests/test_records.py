import inspect
from dataclasses import FrozenInstanceError, astuple, dataclass, field, replace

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
    with pytest.raises(FrozenInstanceError):
        del Out("1").train


def test_a_frozen_dataclass_may_extend_a_record():
    @dataclass(frozen=True)
    class Late(In):
        minutes: int

    assert astuple(Late("1", 5)) == ("1", 5)


def test_a_record_has_its_signature_before_its_first_instance_and_a_subclass_has_its_own():
    @record
    class Report:
        at: str = field(default="", kw_only=True)

    @record
    class Arrival(Report):
        train: str
        tracks: list = field(default_factory=list)

    assert list(inspect.signature(Arrival).parameters) == ["train", "tracks", "at"]
    assert (vars(Arrival("1", at="x")), vars(Report())) == ({"train": "1", "tracks": [], "at": "x"}, {"at": ""})
