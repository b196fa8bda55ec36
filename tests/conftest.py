import pytest
from click.testing import CliRunner
from hypothesis import HealthCheck, settings

from exact_ssw._cli.main import main

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=25,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture
def run():
    """Run the command in this process. A traceback fails the test."""
    return lambda *words, stdin=None: CliRunner().invoke(
        main, [str(word) for word in words], input=stdin, catch_exceptions=False
    )
