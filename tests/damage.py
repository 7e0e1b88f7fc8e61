"""Seeded ways to spoil a file, for the fuzz tests. TMB_SURVEY_FUZZ_CASES sets how many are tried."""

import copy
import os
import re

CASES = int(os.environ.get("TMB_SURVEY_FUZZ_CASES", "30"))
_VALUES = [None, True, 0, -1, 0.5, 1e-320, 1e14, 1e308, 10**400, float("nan"), "", "x", "\ud800", [], [1], {}]
_TOKENS = [
    b"",
    b"0",
    b"-1",
    b"1e999",
    b"nan",
    b"9" * 30,
    b'"',
    b",",
    b"\n",
    b"\0",
    b"\xff",
    b"[",
    b"}",
    b"-128",
]


def spoilt_document(document, rng):
    """With one or two values replaced or removed."""

    def slots(node):
        for key in list(node) if isinstance(node, dict) else range(len(node)):
            yield node, key
            if isinstance(node[key], dict | list):
                yield from slots(node[key])

    document = copy.deepcopy(document)
    for _ in range(rng.randint(1, 2)):
        node, key = rng.choice(list(slots(document)) or [({"": 0}, "")])
        if rng.random() < 0.2:
            del node[key]
        else:
            node[key] = copy.deepcopy(rng.choice(_VALUES))
    return document


def spoilt_text(content, rng):
    pieces = re.split(rb'([,:"\s])', content)
    for _ in range(rng.randint(1, 3)):
        pieces[rng.randrange(len(pieces))] = rng.choice([rng.choice(_TOKENS), rng.choice(pieces)])
    content = b"".join(pieces)
    return content[: rng.randrange(len(content) + 1)] if rng.random() < 0.15 else content


def spoilt_bytes(content, rng):
    spoilt = bytearray(content)
    for _ in range(rng.randint(1, 3)):
        spoilt[rng.randrange(len(spoilt))] = rng.choice([0, 255, rng.randrange(256)])
    return bytes(spoilt[: rng.randrange(len(spoilt))] if rng.random() < 0.15 else spoilt)
