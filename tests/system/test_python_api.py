"""The package as other programs import it."""

import subprocess
import sys
from pathlib import Path

SERVER_LIBRARIES = {"fastapi", "starlette", "sqlalchemy", "alembic", "networkx", "openai", "numpy"}


def test_a_program_written_for_the_first_release_still_runs(service_url, tmp_path):
    program = Path(__file__).with_name("released_program.py")
    command = [sys.executable, program, service_url, f"sqlite:///{tmp_path}/own.db"]
    assert subprocess.check_output(command, text=True) == "done\n"


def test_the_client_loads_none_of_the_servers_libraries():
    program = "import sys; from mlo_coordinator import Client, Report; print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", program], text=True).split())
    assert "httpx" in loaded
    assert not loaded & SERVER_LIBRARIES
