"""What the user is told, offered and asked along the way."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from frontier.errors import InputError, quoted

FEWEST_CONDENSED = 3


@dataclass(frozen=True)
class Remedy:
    """One click: `changes` are edits, as docs/api.md lists them, and `view` sets the page's."""

    label: str
    changes: list[dict[str, Any]]
    view: dict[str, Any] | None = None


@dataclass(frozen=True)
class Note:
    text: str
    warning: bool = False
    remedies: tuple[Remedy, ...] = ()

    @classmethod
    def from_json(cls, saved: Mapping[str, Any]) -> "Note":
        remedies = tuple(Remedy(**remedy) for remedy in saved.get("remedies", ()))
        return cls(str(saved["text"]), bool(saved["warning"]), remedies)


def condensed(notes: Iterable[Note]) -> list[Note]:
    """What is said in the same words of many places, as "place: words", is said once."""
    alike: dict[object, list[Note]] = {}
    for note in notes:
        words = note.text.partition(": ")[2]
        key = (words, note.warning) if words and not note.remedies else note.text
        alike.setdefault(key, []).append(note)
    found = []
    for first, *others in alike.values():
        if len(others) < FEWEST_CONDENSED:
            found += [first, *others]
        else:
            text = first.text.replace(": ", f", and {len(others)} more places: ", 1)
            found.append(Note(text, first.warning))
    return found


def warning(text: str, *remedies: Remedy) -> Note:
    return Note(text, True, remedies)


@dataclass(frozen=True)
class Choice:
    """Something that was decided or must be told. With no `options`, it is free text."""

    key: str
    label: str
    value: str | None
    options: Mapping[str, str]

    def as_json(self) -> dict[str, Any]:
        """The options are pairs, since a browser would reorder keys that are numbers."""
        return vars(self) | {"options": list(self.options.items())}


class QuestionError(InputError):
    """Two readings are plausible. `question` says so without the command line's remedy.

    A `legend` says what the answers mean, which the page shows in their list.
    """

    def __init__(self, question: str, choice: Choice | None = None, legend: str = "") -> None:
        remedy = ""
        if choice and not choice.options:
            remedy = f' The option for that is "{choice.key}".'
        elif choice:
            option = choice.key.partition("@")[0]
            option = choice.key if option in ("column", "role", "block", "period") else option
            remedy = f' Set the option "{option}" to one of {quoted(choice.options, 12)}.'
        super().__init__(question + remedy + legend)
        self.question, self.choice = question, choice


def chosen(answer: str, options: Mapping[str, str]) -> str | None:
    """The option that an answer means, whatever its case."""
    alike = (option for option in options if option.casefold() == answer.strip().casefold())
    return answer if answer in options else next(alike, None)
