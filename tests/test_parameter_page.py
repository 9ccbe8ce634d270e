import runpy
from pathlib import Path

DOCS = Path(__file__).parents[1] / "docs"


def test_the_parameter_page_is_current():
    page = runpy.run_path(str(DOCS / "make_parameters.py"))["page"]()
    assert (DOCS / "parameters.md").read_text(encoding="utf-8") == page, "run python docs/make_parameters.py"
