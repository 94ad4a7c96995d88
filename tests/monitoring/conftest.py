import pytest

from tests.support import Site
from tests.support.school import School


@pytest.fixture
def school(http, clock):
    """After five healthy minutes."""
    return School(Site(http, "school"), clock).play(5)
