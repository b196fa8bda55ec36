"""Every public name is documented in full, and the API page is made from that."""

import inspect
import re
import runpy

import pytest

from tests.support import ROOT

API = runpy.run_path(str(ROOT / "docs" / "build_api.py"))
FUNCTIONS = {name: value for name, value in API["public"]().items() if inspect.isfunction(value)}


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_documents_its_parameters_result_and_errors_with_an_example(name):
    function = FUNCTIONS[name]
    assert {"Parameters", "Returns", "Raises", "Examples"} <= API["sections"](function).keys()
    listed = re.findall(r"^([\w, *]+) : ", inspect.getdoc(function), re.M)
    assert set(inspect.signature(function).parameters) <= set(re.findall(r"\w+", " ".join(listed)))


def test_the_api_page_is_up_to_date():
    assert API["PAGE"].read_text(encoding="utf-8") == API["page"](), "run `make api`"
