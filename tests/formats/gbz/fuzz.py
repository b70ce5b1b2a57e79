"""Damages GBZ files at random. Each must be refused in a sentence, or give a sound graph.

NUMBA_BOUNDSCHECK=1 NUMBA_CACHE_DIR=$(mktemp -d) python -m tests.formats.gbz.fuzz SECONDS
"""

import copy
import random
import re
import resource
import sys
import time
import traceback
from collections import Counter
from contextlib import suppress
from functools import cache
from itertools import count

from tests.formats.gbz.graphs import PUBLIC_GBZ, draft_of, from_bytes, hub, random_walks
from tests.formats.gbz.writer import number, words
from tests.formats.model import parsed, piped, written
from ultralca.arrays.threads import using_threads
from ultralca.errors import InputError
from ultralca.formats.gbz.components import list_components, read_components
from ultralca.formats.gbz.layout import open_gbz

_EXTREMES = [
    0,
    1,
    2,
    63,
    64,
    65,
    255,
    *((1 << n) - d for n in (31, 32, 40, 62, 63) for d in (0, 1)),
]


@cache
def _drafts():
    drafts = [draft_of(random_walks(seed), chop=seed % 3) for seed in range(9)]
    return [*drafts, draft_of(hub(255)), draft_of([[1, 1, 1, 2]]), draft_of([[1, 2], []], chop=1)]


def _damaged_bytes(data, dice):
    at = dice.randrange(len(data))
    word = at - at % 8
    old = int.from_bytes(data[word : word + 8], "little")
    value = dice.choice([dice.choice(_EXTREMES), old + 1, old - 1, old + 2, 2 * old, -1]) % (
        1 << 64
    )
    flipped = data[:at] + bytes([data[at] ^ 1 << dice.randrange(8)]) + data[at + 1 :]
    return dice.choice([flipped, data[:word] + words(value) + data[word + 8 :]])


def _damaged_records(draft, dice):
    """Damage that no check of a length or of zstd would catch first."""
    draft = copy.copy(draft)
    draft.records = records = list(draft.records)
    row = dice.choice([row for row, record in enumerate(records) if len(record) > 1])
    old, at = records[row], dice.randrange(len(records[row]))
    new = dice.choice(
        [b"", dice.randbytes(1), bytes([old[at] ^ 1]), number(dice.choice(_EXTREMES))]
    )
    patched = old[:at] + new + old[at + dice.randrange(2) :]
    records[row] = dice.choice([patched, patched, patched, dice.choice(records), b"\0"])
    return draft


def damaged(seed, public=()):
    dice = random.Random(seed)
    draft, version = dice.choice(_drafts()), dice.choice([1, 1, 2, 3])
    if dice.random() < 0.4:
        return _damaged_records(draft, dice).encoded(version)
    data = dice.choice(public) if public and dice.random() < 0.5 else draft.encoded(version)
    for _ in range(dice.choice([1, 1, 1, 2, 3])):
        data = _damaged_bytes(data, dice)
    return data


def _check_sound(graph):
    text = written(graph)
    try:
        again = parsed(text)
    except InputError as error:
        raise AssertionError(f"its GFA is refused: {error}") from None
    assert again.fingerprint == graph.fingerprint
    assert again.paths.linked or not again.paths.records


def outcome(data):
    """The refusal, or None."""
    with using_threads(1):
        with suppress(InputError):
            gbz = open_gbz(piped(data))
            _check_sound(read_components(gbz, list_components(gbz)[:1]))
        try:
            _check_sound(from_bytes(data))
        except InputError as error:
            assert re.fullmatch(r"standard input[^\n]+\.", str(error))
            return str(error)
    return None


def main(seconds):
    resource.setrlimit(resource.RLIMIT_DATA, (2 << 30, 2 << 30))
    public, outcomes = (
        [path.read_bytes() for path in sorted(PUBLIC_GBZ.glob("*-v?.gbz"))],
        Counter(),
    )
    for seed in count():
        if time.process_time() > seconds:
            break
        try:
            outcomes[re.sub(r"\d+", "N", outcome(damaged(seed, public)) or "read")] += 1
        except Exception as error:  # noqa: BLE001
            place = traceback.extract_tb(error.__traceback__)[-1]
            finding = f"FINDING: {type(error).__name__} in {place.name}, line {place.lineno}"
            if not outcomes[finding]:
                print(f"seed {seed}: {finding}: {error}", flush=True)
            outcomes[finding] += 1
    print(
        *(f"{times}\t{what}" for what, times in outcomes.most_common()), f"{seed} files", sep="\n"
    )


if __name__ == "__main__":
    main(float(sys.argv[1]))
