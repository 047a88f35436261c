"""Progress reports from a running solve, through which the caller can also stop it."""

from collections.abc import Callable

TRACE_SHARE = 0.65  # the trace's share of a long solve; the rest is its certificate


class Steps(int):
    """The number of steps so far. `share` estimates how much of the solve is done, from 0 to 1."""

    share = 0.0


Progress = Callable[[int], None]
# Called between two steps of long work. It may raise, to stop that work.
Tick = Callable[[], None]


def at_every_step(progress: Progress) -> Progress:
    """Wrap `progress`, so that it is also told of each step in a run that a kernel took at once."""
    last = Steps(0)

    def report(steps: int) -> None:
        nonlocal last
        if isinstance(steps, Steps):
            for skipped in map(Steps, range(last + 1, steps)):
                part = (skipped - last) / (steps - last)
                skipped.share = last.share + part * (steps.share - last.share)
                progress(skipped)
            last = steps
        progress(steps)

    return report


class ProgressMeter:
    """Counts a solve's steps and estimates the share done, which never falls.

    It reports both to `progress`, which may raise to stop the solve.
    """

    def __init__(self, progress: Progress | None) -> None:
        self.progress, self.steps, self._share = progress, 0, 0.0

    def tick(self) -> None:
        """Report the steps and the share done to `progress`."""
        if self.progress:
            steps = Steps(self.steps)
            steps.share = self._share
            self.progress(steps)

    def expect(self, more_steps: int) -> None:
        """Update the share done from an estimate of the steps that the trace has left."""
        self._share = max(self._share, TRACE_SHARE * self.steps / max(self.steps + more_steps, 1))

    def certified(self, share: float) -> None:
        """Report that this share of the certificate is done."""
        self._share = max(self._share, TRACE_SHARE + (1 - TRACE_SHARE) * share)
        self.tick()
