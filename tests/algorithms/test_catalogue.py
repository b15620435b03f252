from pathlib import Path

import pytest

from optsweep.api import algorithms_page, catalogue

HERE = Path(__file__).parent
ENTRIES = catalogue.algorithms()


def test_the_page_is_up_to_date():
    current = (HERE.parents[1] / "docs/algorithms.md").read_text("utf-8") == algorithms_page.algorithms_page()
    assert current, "docs/algorithms.md is stale. Run `python -m optsweep.api.algorithms_page docs/algorithms.md`."


@pytest.mark.parametrize("entry", ENTRIES, ids=lambda entry: entry["name"])
def test_an_algorithm_is_described_and_has_a_test_of_its_own(entry):
    assert entry["description"]
    assert entry["follows"] in ("paper", "authors' code", "another's code", "reconstruction")
    assert entry["reference"] or entry["name"] == "random"
    assert [field["name"] for field in entry["parameters"] if not field["description"]] == []
    *_, family, module = catalogue.ALGORITHMS[entry["name"]].__module__.split(".")
    assert (HERE / family / f"test_{module}.py").exists()


def test_nothing_built_in_is_listed_as_not_available():
    assert not algorithms_page._NOT_AVAILABLE.keys() & catalogue.ALGORITHMS.keys()
