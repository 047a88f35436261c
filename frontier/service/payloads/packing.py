"""Arrays on their way to the browser."""

import base64

import numpy as np


def packed(array: np.ndarray) -> str:
    """An array's little-endian bytes as base64: exact, and half the size of decimal text."""
    return base64.b64encode(array.astype(array.dtype.newbyteorder("<")).tobytes()).decode()
