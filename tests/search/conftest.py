import pytest

from mlo_coordinator.search.settings import Strategy


@pytest.fixture(params=list(Strategy))
def strategy(request):
    return request.param
