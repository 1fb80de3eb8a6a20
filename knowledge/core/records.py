"""Frozen dataclasses that are quick to define."""

from dataclasses import FrozenInstanceError, dataclass, field, fields, is_dataclass
from typing import Any, TypeVar, dataclass_transform

T = TypeVar("T")


def _values(self: Any) -> tuple[object, ...]:
    return tuple(getattr(self, each.name) for each in fields(self) if each.compare)


def _eq(self: Any, other: object) -> Any:
    return _values(self) == _values(other) if type(other) is type(self) else NotImplemented


def _hash(self: Any) -> int:
    return hash(_values(self))


def _repr(self: Any) -> str:
    shown = ", ".join(f"{each.name}={getattr(self, each.name)!r}" for each in fields(self) if each.repr)
    return f"{type(self).__qualname__}({shown})"


def _frozen(self: Any, name: str, *_: object) -> None:
    raise FrozenInstanceError(f"cannot change field {name!r}")


class _InitOnFirstUse:
    """Most classes get no instance before the first reply, and `__init__` is the dearest method to compile."""

    def __init__(self, cls: type) -> None:
        self._cls = cls

    def __get__(self, instance: object, owner: type) -> Any:
        cls = self._cls
        # A subclass has the same fields, so its `__init__` is the one that dataclass would have written.
        twin = type(cls.__name__, (cls,), {"__doc__": cls.__doc__, "__module__": cls.__module__})
        init = vars(dataclass(frozen=True, eq=False, repr=False)(twin))["__init__"]
        type.__setattr__(cls, "__init__", init)
        return init.__get__(instance, owner)


@dataclass_transform(frozen_default=True, field_specifiers=(field,))
def record(cls: type[T]) -> type[T]:
    """Like `dataclass(frozen=True)`, which compiles these methods anew for each class at every start.

    The shared ones are slower, so a class that is compared or hashed in a loop stays a plain dataclass.
    """
    for name, method in {"__eq__": _eq, "__hash__": _hash, "__repr__": _repr, "__init__": _InitOnFirstUse(cls)}.items():
        setattr(cls, name, method)
    # Without a docstring, dataclass would work one out from the signature.
    cls.__doc__ = cls.__doc__ or cls.__name__
    if is_dataclass(cls):
        # Below a frozen base, dataclass insists on doing the freezing itself.
        return dataclass(frozen=True, init=False, eq=False, repr=False)(cls)
    dataclass(init=False, eq=False, repr=False)(cls)
    for name in ("__setattr__", "__delattr__"):
        setattr(cls, name, _frozen)
    vars(cls)["__dataclass_params__"].frozen = True
    return cls
