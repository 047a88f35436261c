"""What every stage of one reading shares: the user's options, the limits, and the report."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from frontier.errors import InputError
from frontier.notes import Choice, Note, QuestionError, Remedy, chosen
from frontier.schema.limits import OVERRIDES
from frontier.schema.reading import OPTIONS
from frontier.schema.validation import refuse_unknown
from frontier.study.size_limits import SizeLimits


class IncompleteError(InputError):
    """The files are fine so far, and more are needed."""


@dataclass
class Context:
    options: Mapping[str, str] = field(default_factory=dict)
    limits: SizeLimits = field(default_factory=SizeLimits.from_environment)
    tick: Callable[[], None] = lambda: None  # may raise, to cancel
    notes: list[Note] = field(default_factory=list)
    choices: dict[str, Choice] = field(default_factory=dict)
    unpacked: int = 0
    parsers: dict[str, Any] = field(default_factory=dict)  # processes; see isolated.py
    consulted: set[str] = field(default_factory=set)  # the options that have taken effect
    doubts: list[str] = field(default_factory=list)
    grids: list[Any] = field(default_factory=list)
    parts: list[Any] = field(default_factory=list)
    # For memory.py: earlier files' options, the files that may take them, and those taken.
    layouts: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    arrivals: set[str] = field(default_factory=set)
    remembered: set[str] = field(default_factory=set)
    renamed: dict[str, str] = field(default_factory=dict)  # the key to remember an option under

    def __post_init__(self) -> None:
        given = [key.partition("@")[0] for key in self.options]
        refuse_unknown(given, OPTIONS, "option", "docs/input.md", OVERRIDES)

    def note(self, text: str, warning: bool = False, *remedies: Remedy) -> None:
        if (note := Note(text, warning, remedies)) not in self.notes:
            self.notes.append(note)

    def doubt(self, text: str) -> None:
        """A warning that a look at the cells would settle."""
        self.note(text, warning=True)
        self.doubts.append(text)

    def spend(self, size: int, what: str) -> None:
        """Count bytes against the limit on all the files together."""
        self.unpacked += size
        self.limits.check_bytes(self.unpacked, what)

    def given(self, key: str) -> str | None:
        option = key.partition("@")[0]
        fallbacks = ["units"] if option in ("return_units", "risk_units") else []
        for name in key, option, *fallbacks:
            if answer := self.options.get(name):
                self.consulted.add(name)
                return answer
        return None

    def for_another(self, option: str) -> str | None:
        """The answer for another file, which spares the same question for each of a vendor's."""
        answers = {v for k, v in self.options.items() if k.startswith(f"{option}@") and v}
        return answers.pop() if len(answers) == 1 else None

    def warn_of_idle(self, options: Mapping[str, str]) -> None:
        """An option takes effect, or draws a warning."""
        for key in [key for key, value in options.items() if value and key not in self.consulted]:
            option, _, scope = key.partition("@")
            named = f'The option "{option}"' + (f' for "{scope}"' if scope else "")
            self.note(f"{named} has no effect: nothing in these files is for it to decide.", True)

    def choose(
        self, key: str, label: str, options: Mapping[str, str], default: str | None, doubt: str = ""
    ) -> str:
        """The user's answer, or else the default. With neither, ask, for the reason `doubt`."""
        value = default
        if (answer := self.given(key)) is not None:
            value = chosen(answer, options)
            doubt = f'{label}: "{answer}" is not one of the choices.'
        choice = self.choices[key] = Choice(key, label, value, options)
        if value is None:
            raise QuestionError(doubt, choice)
        return value
