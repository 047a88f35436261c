"""`launch.py NAME MEMORY MOST_BYTES` converts standard input with the worker of that name."""

import contextlib
import importlib
import os
import sys

# For an error that a worker reports itself, unlike a crash.
DAMAGED, TOO_LARGE = 3, 4
LONGEST_SECONDS = 3600  # ends a worker that has outlived a killed server


def confine(memory: int) -> None:
    if sys.platform == "win32":
        return
    import resource

    limits = {
        resource.RLIMIT_DATA: memory,
        resource.RLIMIT_CORE: 0,
        resource.RLIMIT_CPU: LONGEST_SECONDS,
    }
    for kind, most in limits.items():
        with contextlib.suppress(ValueError, OSError):  # a tighter limit stands already
            resource.setrlimit(kind, (most, most))
    # Where memory runs out all the same, Linux is to end this process, and not the server.
    with contextlib.suppress(OSError), open("/proc/self/oom_score_adj", "w") as score:
        score.write("1000")


def main(name: str, memory: str, most_bytes: str) -> int:
    confine(int(memory))
    sys.path.append(os.path.dirname(__file__))  # PYTHONSAFEPATH would leave it out
    try:
        worker = importlib.import_module(name)
        sys.stdout.buffer.write(worker.convert(sys.stdin.buffer.read(), int(most_bytes)))
    except BaseException as error:  # a panic in a Rust extension is no Exception
        sys.stderr.buffer.write(b"\n" + " ".join(str(error).split()).encode(errors="replace"))
        return TOO_LARGE if isinstance(error, MemoryError) else DAMAGED
    return 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
