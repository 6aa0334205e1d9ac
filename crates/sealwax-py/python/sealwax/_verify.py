"""Verifying messages, and refusing replays."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NoReturn

from . import _native
from ._errors import Error, Finding
from ._keys import Keyring, Keys
from ._sign import Format
from ._values import Data, Input, data, document, named, revive


@dataclass(frozen=True)
class Verdict:
    """What was decided about one message. It is true only if the message is valid."""

    format: Format | None
    valid: bool
    signer: str | None
    pinned: bool
    warnings: list[Finding]
    content: dict[str, Any] | None = None
    error: Finding | None = None
    arrival: str | None = None
    in_array: int | None = None
    in_batch: int | None = None

    def __bool__(self) -> bool:
        return self.valid


class ReplayGuard:
    """The Myco messages that have been seen. The options are `max_devices` and `window`."""

    def __init__(self, saved: bytes | None = None, **options: object) -> None:
        self._native = _native.ReplayGuard(named(options))
        if saved is not None:
            self.restore(saved)

    def save(self, device: str | None = None) -> bytes:
        """All that it remembers, or one device's part. Store it before acting on a message."""
        return self._native.save(device)

    def restore(self, saved: bytes) -> None:
        """Adds what `save` gave to what it remembers."""
        self._native.restore(data(saved))

    def __reduce__(self) -> NoReturn:
        raise TypeError("each copy of a guard would admit the same message; save it on purpose")


class Verifier:
    """Checks messages against `keys`, and speeds up for those that sign often.

    Threads can share one, and it can be pickled. With `unpinned=True` in place of keys it trusts
    the key that a message carries, which anyone could have made.
    """

    def __init__(self, keys: "Keys | None" = None, **options: object) -> None:
        self.__setstate__((None if keys is None else Keyring(keys), named(options)))

    def verify(self, message: Input, *, guard: ReplayGuard | None = None) -> dict[str, Any]:
        """What was signed. An invalid message raises `Error`."""
        verdict = self.check(message, guard=guard)
        if verdict.error is not None:
            raise Error(verdict.error)
        return verdict.content or {}

    def check(self, message: Input, *, guard: ReplayGuard | None = None) -> Verdict:
        """The verdict on exactly one message."""
        text = self._native.check(document(message), _native_guard(guard))
        return _verdict(json.loads(text), '"$' in text)

    def check_batch(
        self, messages: Iterable[Input], *, guard: ReplayGuard | None = None
    ) -> list[Verdict]:
        """Exactly one verdict for each message. It is faster than `check`, and releases the GIL."""
        if isinstance(messages, Data | Mapping):
            raise TypeError("found one message, wanted an iterable of them")
        return _verdicts(
            self._native.check_batch(list(map(document, messages)), _native_guard(guard))
        )

    def check_each(self, input: Input, *, guard: ReplayGuard | None = None) -> list[Verdict]:
        """A verdict for each message in one SBO batch or JSON array."""
        return _verdicts(self._native.check_each(document(input), _native_guard(guard)))

    def __getstate__(self) -> tuple[Keyring | None, str]:
        return self._state

    def __setstate__(self, state: tuple[Keyring | None, str]) -> None:
        self._state = keys, options = state
        self._native = _native.Verifier(None if keys is None else keys._native, options)


def verify(
    message: Input,
    keys: "Keys | None" = None,
    *,
    guard: ReplayGuard | None = None,
    **options: object,
) -> dict[str, Any]:
    """What was signed. An invalid message raises `Error`. For many messages, keep a `Verifier`."""
    return Verifier(keys, **options).verify(message, guard=guard)


def check(
    message: Input,
    keys: "Keys | None" = None,
    *,
    guard: ReplayGuard | None = None,
    **options: object,
) -> Verdict:
    """As `verify`, but it gives a verdict, with the signer and any warnings."""
    return Verifier(keys, **options).check(message, guard=guard)


def check_batch(
    messages: Iterable[Input],
    keys: "Keys | None" = None,
    *,
    guard: ReplayGuard | None = None,
    **options: object,
) -> list[Verdict]:
    """Exactly one verdict for each message. It releases the GIL."""
    return Verifier(keys, **options).check_batch(messages, guard=guard)


def _native_guard(guard: ReplayGuard | None) -> _native.ReplayGuard | None:
    return None if guard is None else guard._native


def _verdicts(text: str) -> list[Verdict]:
    has_wrappers = '"$' in text
    return [_verdict(members, has_wrappers) for members in json.loads(text)]


def _verdict(members: dict[str, Any], has_wrappers: bool) -> Verdict:
    if members["valid"] and has_wrappers and _native.holds_bytes(members["format"]):
        members["content"] = revive(members["content"])
    return Verdict(**members)
