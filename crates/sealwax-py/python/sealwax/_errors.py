"""Findings, and the exception and the warning that carry one."""

import json
import warnings
from collections.abc import Iterable
from typing import TypedDict


class _Always(TypedDict):
    code: str
    message: str


class Finding(_Always, total=False):
    """An error or a warning. Its `code` and `hint_id` are stable, and its text is for people."""

    path: str
    offset: int
    hint: str
    hint_id: str
    field: str


class _Found(Exception):
    def __init__(self, finding: Finding | str) -> None:
        # The native half gives JSON. Passing the argument on lets the exception be pickled.
        super().__init__(finding)
        self.finding: Finding = json.loads(finding) if isinstance(finding, str) else finding
        self.code: str = self.finding["code"]
        self.message: str = self.finding["message"]
        self.path: str | None = self.finding.get("path")
        self.offset: int | None = self.finding.get("offset")
        self.hint: str | None = self.finding.get("hint")
        self.hint_id: str | None = self.finding.get("hint_id")

    def __str__(self) -> str:
        return f"{self.message} [{self.code}]" + (f"; hint: {self.hint}" if self.hint else "")


class Error(_Found, ValueError):
    """A message, a key or a saved state was refused."""


class SigningWarning(_Found, UserWarning):
    """Something is odd about a key, or about what is being signed."""


def warn(findings: Iterable[Finding], calls: int = 1) -> None:
    """The warnings are placed in the user's code, which is so many `calls` above the caller."""
    for finding in findings:
        warnings.warn(SigningWarning(finding), stacklevel=calls + 2)
