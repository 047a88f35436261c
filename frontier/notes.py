"""Notes to the user, the remedies that they offer, and questions about how to read the input."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from frontier.errors import InputError, quoted

FEWEST_CONDENSED = 3  # repeats of a note, from which they are merged into it


@dataclass(frozen=True)
class Remedy:
    """A fix that the page offers as one button.

    `changes` are edits, as docs/api.md lists them, and `view` has changes to the page's state.
    """

    label: str
    changes: list[dict[str, Any]]
    view: dict[str, Any] | None = None


@dataclass(frozen=True)
class Note:
    """A remark or a warning for the user, with any remedies."""

    text: str
    warning: bool = False
    remedies: tuple[Remedy, ...] = ()


def condensed(notes: Iterable[Note]) -> list[Note]:
    """The notes, with those that say the same of many places merged into one.

    Such notes read "place: words", and have no remedies. The merged note names the first place, and
    counts the others.
    """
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
    """A note that is a warning."""
    return Note(text, True, remedies)


@dataclass(frozen=True)
class Choice:
    """A reading option or a setting, with its value, which is None if the user must give one.

    `options` has the label of each allowed value. With no `options`, the value is free text.
    """

    key: str
    label: str
    value: str | None
    options: Mapping[str, str]

    def as_json(self) -> dict[str, Any]:
        """The choice as JSON. Its options are pairs, since a browser reorders numeric keys."""
        return vars(self) | {"options": list(self.options.items())}


class QuestionError(InputError):
    """The input has more than one plausible reading, so the user must choose.

    `question` states the doubt. The error's message adds which option to set, and the `legend`,
    which says what the answers mean. The page needs neither, since it lists the answers of
    `choice`.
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
