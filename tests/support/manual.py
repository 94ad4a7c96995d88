"""Reading the manual's examples."""

import re

from tests.support import ROOT

DOCUMENTED_URL = "http://127.0.0.1:8000"


def example(page, heading):
    """The first code block under that heading."""
    return examples(page, heading)[0]


def examples(page, heading):
    """Every code block from that heading to the next of its rank."""
    rest = (ROOT / page).read_text("utf-8").partition(f"\n## {heading}\n")[2]
    return re.findall(r"```\w+\n(.*?)```", rest.partition("\n## ")[0], re.DOTALL)
