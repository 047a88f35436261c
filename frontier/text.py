"""Makes users' text safe to encode as UTF-8.

JSON can spell half of a surrogate pair, as a browser does when it cuts an emoji in two. Python
keeps such a half, and then cannot encode it.
"""

import json
import re
from typing import Any

JsonObject = dict[str, Any]

REPLACEMENT = "\N{REPLACEMENT CHARACTER}"
_SURROGATE = re.compile("[\ud800-\udfff]")
# Group 1 is an escaped backslash or a whole surrogate pair, which stay. The rest is a lone half.
_ESCAPES = re.compile(r"(\\\\|\\ud[89ab]..\\ud[c-f]..)|\\ud[89a-f][0-9a-f]{2}", re.IGNORECASE)


def well_formed(text: str) -> str:
    """The text with a replacement character for each lone surrogate."""
    return text if text.isascii() else _SURROGATE.sub(REPLACEMENT, text)


def parsed_json(text: str | bytes, **options: Any) -> Any:
    """Like `json.loads`, but all its strings are well formed."""
    if not isinstance(text, str):
        text = well_formed(text.decode(json.detect_encoding(text), "surrogatepass"))
    if "\\ud" in text or "\\uD" in text:
        text = _ESCAPES.sub(lambda match: match[1] or REPLACEMENT, text)
    return json.loads(text, **options)
