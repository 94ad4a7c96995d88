"""Reading the manual's examples."""

import re

from tests.support import ROOT

DOCUMENTED_URL = "http://127.0.0.1:8000"


def example(page, heading):
    """The first code block under that heading."""
    section = (ROOT / page).read_text("utf-8").partition(f"\n## {heading}\n")[2]
    return re.search(r"```\w+\n(.*?)```", section, re.DOTALL)[1]
