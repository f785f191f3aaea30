import pytest
from program import Dyncheck


@pytest.fixture
def dyncheck(tmp_path):
    return Dyncheck(tmp_path)
