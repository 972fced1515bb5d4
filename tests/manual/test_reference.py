"""The docstrings are the reference, so each public name must have a complete one."""

import dataclasses
import doctest
import inspect
import re
import subprocess
import sys

import pytest

import relayflow as rf

HEADING = re.compile(r"^(\S.*)\n-{3,}\n", re.MULTILINE)
# A line of names with their type, and below it an indented description.
ENTRY = re.compile(r"^(\*{0,2}\w+(?:, \*{0,2}\w+)*)(?: : .+)?\n +\S", re.MULTILINE)
# Python writes these for a dataclass, a named tuple and its fields, where the author wrote none.
GENERATED = re.compile(r"\w+\(.*\)|Alias for field number \d+")


def own_text(item):
    """Its docstring. Unlike `inspect.getdoc`, this never takes that of a base class."""
    text = inspect.cleandoc(item.__doc__ or "")
    return "" if GENERATED.fullmatch(text) else text


def sections(text):
    _, *parts = HEADING.split(text + "\n")
    return {name: body for name, body in zip(parts[::2], parts[1::2], strict=True) if body.strip()}


def described(section):
    return {name.lstrip("*") for names in ENTRY.findall(section) for name in names.split(", ")}


def public(names):
    return {name for name in names if not name.startswith("_")}


def members(cls):
    """The public members that it defines, or inherits from a class of the same package."""
    package = cls.__module__.partition(".")[0]
    ours = [base for base in cls.__mro__ if base.__module__.partition(".")[0] == package]
    return {name: getattr(cls, name) for base in ours for name in public(vars(base))}


def signature(item):
    is_exception = inspect.isclass(item) and issubclass(item, Exception)
    return inspect.Signature() if is_exception else inspect.signature(item)


def mismatches(kind, actual, section):
    yield from (f"the {kind} {name} is not described" for name in actual - described(section))
    yield from (f"there is no {kind} {name}" for name in described(section) - actual)


def faults(item, is_member=False):
    """All that the docstring of a public function, class or member lacks."""
    if not (text := own_text(item)):
        yield "no docstring"
        return
    found = sections(text)
    yield from (f"{name} was not filled in" for name in re.findall(r"\$\w+", text))
    if not is_member and ">>> " not in found.get("Examples", ""):
        yield "no Examples"
    if not callable(item):
        return
    arguments = public(signature(item).parameters) - {"self"}
    if not inspect.isclass(item):
        needed = ["Returns"] * (signature(item).return_annotation is not None)
        needed += ["Raises"] * (not is_member)
        yield from (f"no {name}" for name in needed if name not in found)
        yield from mismatches("argument", arguments, found.get("Parameters", ""))
        return
    # The arguments of a record are its fields, which are described once.
    fields = arguments if dataclasses.is_dataclass(item) else set()
    arguments = arguments - fields - set(getattr(item, "_fields", ()))
    yield from mismatches("argument", arguments, found.get("Parameters", ""))
    yield from mismatches("attribute", fields, found.get("Attributes", ""))
    for name, member in members(item).items():
        if name not in fields:
            yield from (f"{name}: {fault}" for fault in faults(member, is_member=True))


@pytest.mark.parametrize("name", rf.__all__)
def test_the_docstring_is_complete(name):
    assert sorted(faults(getattr(rf, name))) == []


@pytest.mark.parametrize("name", rf.__all__)
def test_the_examples_run_when_pasted_into_a_new_interpreter(name):
    # The doctests of a module also see its own imports, which a reader does not have.
    item = getattr(rf, name)
    for each in [item, *(members(item).values() if inspect.isclass(item) else ())]:
        examples = doctest.DocTestParser().get_doctest(own_text(each), {}, name, None, None)
        assert doctest.DocTestRunner(verbose=False).run(examples).failed == 0


def test_the_package_works_without_docstrings():
    code = "import relayflow as rf; print(rf.outage.__doc__)"
    assert subprocess.check_output([sys.executable, "-B", "-OO", "-c", code]).strip() == b"None"


def test_the_check_finds_the_faults_of_a_function():
    def deficient(rate, snr, seed, threads):
        """A summary.

        Parameters
        ----------
        rate_gradient : float
            Its name only starts like that of an argument.
        snr : float
        seed : int
            This one is in order.
        $threads

        Returns
        -------

        Examples
        --------
        There is no code here.
        """

    assert set(faults(deficient)) == {
        "the argument rate is not described",
        "the argument snr is not described",
        "the argument threads is not described",
        "there is no argument rate_gradient",
        "$threads was not filled in",
        "no Returns",
        "no Raises",
        "no Examples",
    }
    assert list(faults(lambda: None)) == ["no docstring"]


def test_the_check_finds_the_faults_of_a_class():
    @dataclasses.dataclass
    class Bare:
        value: float

        @property
        def half(self): ...

    @dataclasses.dataclass
    class Deficient(Bare):
        """A summary.

        Attributes
        ----------
        values : float
            Its name only starts like that of a field.
        """

        def plot(self, ax):
            """A summary."""

    assert list(faults(Bare)) == ["no docstring"]
    assert set(faults(Deficient)) == {
        "the attribute value is not described",
        "there is no attribute values",
        "half: no docstring",
        "plot: the argument ax is not described",
        "plot: no Returns",
        "no Examples",
    }
