"""Where a crowded sheet makes no sense as a whole, ask whether one block of it is meant."""

from collections.abc import Callable

from scipy import ndimage

from frontier.errors import IndefiniteError, InputError
from frontier.notes import Choice, QuestionError
from frontier.reading.context import Context
from frontier.reading.formats.grid import Grid, is_number
from frontier.reading.meaning.kinds import KINDS
from frontier.reading.meaning.landmarks import Landmark, landmarks
from frontier.reading.meaning.marks import MATRICES, Mark
from frontier.reading.meaning.pointed import UNSORTED
from frontier.study.size_limits import TooLargeError
from frontier.study.study import Study

WHOLE_FILE = "all"
MOST_FILES = 3
MOST_CELLS = 5_000_000  # a sheet; a larger one is a vendor's, with nothing worked out in it
# Questions that only arise because a sheet's workings were taken for inputs.
ABOUT_LAYOUT = ("column", "role")
# Questions among figures that may all have been worked out from a history.
ABOUT_RIVALS = ("table", "return_column", "use@volatility", "use@variance")


def with_offer(read: Callable[[], Study], context: Callable[[], Context]) -> Study:
    """The study that `read` gives, or else its refusal with any blocks that could be read."""
    try:
        study = read()
    except (TooLargeError, IndefiniteError):
        raise
    except InputError as error:
        key = error.choice.key if isinstance(error, QuestionError) and error.choice else None
        if key is None or key in ABOUT_RIVALS or key.partition("@")[0] in ABOUT_LAYOUT:
            _offer(getattr(error, "question", str(error)), context(), key in ABOUT_RIVALS)
        raise
    if len(names := study.data.figures.names) == 1:
        _offer(f'Only one asset was found, "{names[0]}".', context())
    return study


def chosen_marks(grids: list[Grid], own: list[Mark], context: Context) -> list[Mark]:
    """Those of the chosen block, for the roles that the user's `own` marks leave open."""
    if not (grids and context.given(key := f"block@{grids[0].file}")):
        return []
    choice, found = _choice(key, grids)
    doubt = f"{grids[0].file} has no such block."
    if (number := context.choose(key, choice.label, choice.options, None, doubt)) == WHOLE_FILE:
        return []
    taken, landmark = {_family(mark.role) for mark in own}, found[int(number) - 1]
    marks = [mark for mark in landmark.marks if _family(mark.role) not in taken]
    if marks:
        context.note(f"{grids[0].file}: {landmark.label[0].lower()}{landmark.label[1:]} are read.")
    return marks


def _family(role: str) -> str:
    return UNSORTED if role in KINDS else "matrix" if role in MATRICES else role


def _choice(key: str, grids: list[Grid]) -> tuple[Choice, list[Landmark]]:
    found = landmarks([grid for grid in grids if grid.kinds.size <= MOST_CELLS], key)
    options = {str(number): one.label for number, one in enumerate(found, 1)}
    options[WHOLE_FILE] = "The whole file"
    return Choice(key, f"Block of {grids[0].file}", None, options), found


def _offer(trouble: str, context: Context, needs_history: bool = False) -> None:
    files: dict[str, dict[str | None, Grid]] = {}
    for grid in context.grids:
        files.setdefault(grid.file, {})[grid.sheet] = grid
    for file, sheets in files.items() if len(files) <= MOST_FILES else ():
        key, grids = f"block@{file}", list(sheets.values())
        if context.given(key) or (len(files) > 1 and file not in trouble):
            continue
        context.tick()
        choice, found = _choice(key, grids)
        is_useful = found and not (needs_history and _family(found[0].marks[0].role) != UNSORTED)
        if is_useful and _is_crowded(grids, found):
            legend = "".join(f" {k}: {one.label}." for k, one in enumerate(found, 1))
            text = f"{trouble} You can also read one block of {file}, and leave out the rest."
            context.choices[key] = choice
            raise QuestionError(text, choice, legend)


def _is_crowded(grids: list[Grid], found: list[Landmark]) -> bool:
    """Whether it has figures in more places than a plain file of those inputs would."""
    islands = 0
    for grid in grids:
        if grid.kinds.size <= MOST_CELLS:
            labels = ndimage.label(grid.kinds > 0)[0]
            islands += len(set(labels[is_number(grid.kinds)].tolist()))
    return islands > max(len(one.marks) for one in found)
