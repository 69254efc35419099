"""The examples in the manual run, and print what it says."""

import doctest
import re

import pytest

import trapline
from models import ROOT


@pytest.mark.parametrize("page", ["python.md", "from-bonesis.md", "clusters.md", "../python/README.md"])
def test_a_page(page, monkeypatch):
    monkeypatch.chdir(ROOT)
    text = re.sub(r"(?m)^```.*", "", (ROOT / "docs" / page).read_text(encoding="utf-8"))
    examples = doctest.DocTestParser().get_doctest(text, {}, page, page, 0)
    failed, attempted = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(examples)
    assert failed == 0 < attempted


def test_the_packages_own_example():
    failed, attempted = doctest.testmod(trapline)
    assert failed == 0 < attempted
