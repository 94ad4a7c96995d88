"""Bounds on the tokens in our own ASCII text, whichever tokenizer the model has."""

import re

# The finest tokenizers give a token to each digit, capital, mark and space before a digit.
_SMALLEST_PIECE = re.compile(r" ?(?:[a-z]{1,6}|[^\s\d])|.", re.DOTALL)
# The coarsest join up to three digits or a run of marks, but never two words.
_LARGEST_PIECE = re.compile(r"[^\n\dA-Za-z]?[A-Za-z]+|\d{1,3}| ?[^\s\dA-Za-z]+\n*|\s+")
_ALLOWANCE_FOR_COARSER = 0.9


def most_tokens(text: str) -> int:
    return len(_SMALLEST_PIECE.findall(text))


def fewest_tokens(text: str) -> int:
    return int(_ALLOWANCE_FOR_COARSER * len(_LARGEST_PIECE.findall(text)))
