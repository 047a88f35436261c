"""Large CSV files, written quickly."""

import pyarrow as pa
from pyarrow import csv


def write_csv(path, frame, quoted=False):
    """Write a DataFrame without its index, and return the path. Text is quoted only on request.

    It uses Arrow, because `to_csv` would add minutes to a run.
    """
    options = csv.WriteOptions(include_header=False, quoting_style="needed" if quoted else "none")
    with path.open("wb") as file:
        file.write(f"{','.join(frame.columns)}\n".encode())
        csv.write_csv(pa.Table.from_pandas(frame, preserve_index=False), file, options)
    return path
