import browsing
import pytest


@pytest.fixture(scope="module", autouse=True)
def one_browser_for_each_file():
    """Playwright keeps an event loop running while it is open, which other tests must not find."""
    yield
    browsing.close_browser()
