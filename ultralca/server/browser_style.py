"""The style sheet for Neo4j Browser."""

import json
import re
from pathlib import Path

STYLE_SHEET = Path(__file__).with_name("ultralca.grass")


def style_as_json() -> str:
    """The Browser's `:style` takes this too, and it fits on one line."""
    blocks = re.findall(r"(\S+) \{\n(.*?)\n\}", STYLE_SHEET.read_text(encoding="utf-8"), re.S)
    rules = {name: dict(re.findall(r'(\S+): "?(.*?)"?;', body)) for name, body in blocks}
    return json.dumps(rules, separators=(",", ":"))
