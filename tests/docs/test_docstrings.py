"""`help()` is enough: each public name says what it takes and gives, with an example that runs."""

import dataclasses
import doctest
import inspect
import re
import shutil
import typing

import name_index
import pytest
from support import ROOT

import relaxpq as rq
from relaxpq._files import downloads

PUBLIC = name_index.public()
CALLABLES = [name for name, value in PUBLIC.items() if callable(value)]


def sections(value):
    _, *parts = re.split(r"^(\w+)\n-+\n", inspect.getdoc(value), flags=re.M)
    return dict(zip(parts[::2], parts[1::2], strict=True))


def names_in(section):
    """Of the entries that have a description under them."""
    return [
        name
        for entry in re.findall(r"^(\w[\w, ]*?)(?: : .*)?\n    \S", section, re.M)
        for name in entry.split(", ")
    ]


def constructor_or_itself(value):
    """`None` for what has no signature of its own, or one that is not for callers."""
    if not isinstance(value, type):
        return value
    is_record = hasattr(value, "_fields")
    has_own = is_record or inspect.isfunction(value.__init__)
    return value if has_own and value not in (rq.ShortestPaths, rq.Routes) else None


def parameters(value):
    called = constructor_or_itself(value)
    return (
        [name for name in inspect.signature(called).parameters if name != "self"] if called else []
    )


@pytest.mark.parametrize("name", PUBLIC)
def test_it_has_a_summary_of_one_line(name):
    summary = PUBLIC[name].__doc__.split("\n\n")[0]
    assert re.fullmatch(r".+\.", summary)


@pytest.mark.parametrize("name", PUBLIC)
def test_it_explains_itself_without_sending_the_reader_elsewhere(name):
    assert not re.search(r"^ *\{\w+\}$|[Aa]s for `", PUBLIC[name].__doc__, re.M)


@pytest.mark.parametrize("name", CALLABLES)
def test_it_documents_exactly_its_parameters(name):
    value = PUBLIC[name]
    is_record = hasattr(value, "_fields") or dataclasses.is_dataclass(value)
    section = sections(value).get("Attributes" if is_record else "Parameters", "")
    assert sorted(names_in(section)) == sorted(parameters(value))


@pytest.mark.parametrize("name", [name for name in CALLABLES if inspect.isroutine(PUBLIC[name])])
def test_a_function_documents_its_result_and_errors(name):
    function = PUBLIC[name]
    returns = typing.get_type_hints(function)["return"] is not type(None)
    assert ("Returns" in sections(function)) == returns
    assert "Raises" in sections(function) or not parameters(function)


@pytest.mark.parametrize("name", [name for name in CALLABLES if parameters(PUBLIC[name])])
def test_its_signature_is_readable(name):
    value = PUBLIC[name]
    assert not re.search(
        r"numpy\.(dtype|_typing)|ndarray\[|ForwardRef", str(inspect.signature(value))
    )
    has_init = isinstance(value, type) and inspect.isfunction(value.__init__)
    assert set(typing.get_type_hints(value.__init__ if has_init else value)) >= set(
        parameters(value)
    )


@pytest.fixture
def _scratch_folder(tmp_path, monkeypatch):
    """The small town stands in the cache for New York, so that no example downloads."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("RELAXPQ_DATA", str(tmp_path))
    monkeypatch.setattr(downloads, "checksums", dict)
    for sample, url in zip(("town.gr", "town.co"), downloads.DATASETS["NY"].urls, strict=True):
        shutil.copy(ROOT / "datasets" / sample, downloads.cached_path(url))


@pytest.mark.usefixtures("_scratch_folder")
@pytest.mark.parametrize("name", CALLABLES)
def test_its_example_runs_alone(name):
    test = doctest.DocTestParser().get_doctest(
        sections(PUBLIC[name])["Examples"], {}, name, None, 0
    )
    failed, tried = doctest.DocTestRunner().run(test)
    assert tried > 1
    assert failed == 0


def test_the_manual_lists_every_name():
    page = name_index.PAGE.read_text(encoding="utf-8")
    assert page == name_index.updated_page(), "run python tests/docs/name_index.py"
