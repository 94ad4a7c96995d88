"""Other people's programs, which a developer's machine may lack and CI must have."""

import os
import shutil

import pytest


def missing(reason):
    (pytest.fail if os.environ.get("TEST_REQUIRE_PROGRAMS") else pytest.skip)(reason)


def program(name):
    """Its path. Debian keeps servers in a folder that only root's PATH has."""
    path = shutil.which(name) or shutil.which(name, path="/usr/sbin")
    return path or missing(f"this test needs the program {name}")
