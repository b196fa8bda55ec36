"""What programs can rely on, as one fact a line: names, arguments, attributes, flags, JSON keys.

For a release, ``python -m tests.surface > tests/data/released_surface.txt`` records them.
"""

import contextlib
import inspect
import json
import os
import tempfile
from pathlib import Path

import click
from click.testing import CliRunner

import exact_ssw as ssw
from exact_ssw._cli.main import main

PROTOCOLS = ("__bool__", "__getitem__", "__iter__", "__len__")
FILES = {
    "yes.json": '{"00": 1}',
    "no.json": '{"00": -1}',
    "apart.csv": "u,v,fidelity\nA,B,0.9\nC,D,0.9\n",
    "bars.csv": "u,v,fidelity,sigma\nA,B,0.9,0.01\nB,C,0.9,0.01\n",
    "weak.csv": "u,v,fidelity,sigma\nA,B,0.72,0.01\nB,C,0.72,0.01\n",
    "counts.csv": "pattern,count\n00,170\n01,14\n10,15\n11,1\n",
}
RUNS = (
    "certify triangle --fidelity 0.9 --output proof.json",
    "certify apart.csv",
    "certify bars.csv --sigmas 2",
    "certify weak.csv --sigmas 3",
    "check proof.json",
    "threshold triangle",
    "formula triangle",
    "witness bilocal yes.json",
    "witness bilocal no.json",
    "compare triangle path:4 --relabel",
    "compare path:4 triangle",
    "prove triangle-threshold",
    "export triangle --fidelity 0.9 --output program.lp",
    "sweep bilocal --fidelity 0.9 --jobs 1 --quiet",
    "sweep bilocal --task threshold --jobs 1 --quiet",
    "lab settings",
    "lab copies bilocal --fidelity 0.9 --p-value 0.001",
    "lab p-value bilocal counts.csv",
)
# Objects whose keys are data, such as patterns and symbols.
MAPPINGS = ("counterexample", "formulas")


def facts():
    found = set()
    for module in (ssw, ssw.lab):
        for name in module.__all__:
            found.update(_named(f"{module.__name__}.{name}", getattr(module, name)))
    for name, result in _results().items():
        found.update(_attributes(name, result))
    found.update(_command("exact-ssw", main))
    found.update(_outputs())
    return found


def _named(name, value):
    yield f"name {name}"
    if inspect.isclass(value) and issubclass(value, Exception):
        yield from (f"error {name} is a {base.__name__}" for base in value.__mro__[1:-2])
    elif callable(value):
        yield from _signature(name, value)


def _signature(name, function):
    parameters = inspect.signature(function).parameters.values()
    yield f"call {name} needs ({', '.join(p.name for p in parameters if _is_required(p))})"
    for place, parameter in enumerate(parameters):
        if parameter.kind is parameter.VAR_POSITIONAL:
            yield f"call {name} takes any number of arguments"
        if parameter.kind in (parameter.POSITIONAL_ONLY, parameter.POSITIONAL_OR_KEYWORD):
            yield f"call {name} takes {parameter.name} at position {place}"
        if parameter.kind in (parameter.KEYWORD_ONLY, parameter.POSITIONAL_OR_KEYWORD):
            yield f"call {name} takes {parameter.name} by keyword"
        if parameter.default is not parameter.empty:
            yield f"call {name} defaults to {parameter.name}={parameter.default!r}"


def _is_required(parameter):
    variadic = parameter.kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD)
    return parameter.default is parameter.empty and not variadic


def _results():
    network = ssw.read_network("triangle", fidelity="0.9")
    return {
        "Network": network,
        "Link": network.links[0],
        "RandomGraphs": ssw.RandomGraphs(4),
        "Certificate": (certificate := ssw.certify(network).certificate),
        "certify()": ssw.certify(network),
        "check()": ssw.check(certificate),
        "check_formula()": ssw.check_formula(1, 2),
        "compare()": ssw.compare("triangle", "path:4"),
        "cut_space_witness()": ssw.cut_space_witness(network),
        "edge_witness()": ssw.edge_witness(network),
        "export()": ssw.export(network, os.devnull, format="lp"),
        "fidelity_witness()": ssw.fidelity_witness(network),
        "formula()": ssw.formula("triangle"),
        "prove()": ssw.prove("triangle-threshold"),
        "sweep()": ssw.sweep("bilocal", fidelity="0.9", jobs=1),
        "threshold()": ssw.threshold("triangle"),
        "triangle_witness()": ssw.triangle_witness(network),
        "witness()": ssw.witness("bilocal", {"00": -1}),
        "lab.copies()": ssw.lab.copies(network, "0.001"),
        "lab.p_value()": ssw.lab.p_value("bilocal", {"00": 170, "11": 1}),
        "lab.settings()": ssw.lab.settings(),
        "lab.settings()[]": ssw.lab.settings()[0],
    }


def _attributes(name, result):
    """The attributes of a result, and those of the results inside it."""
    yield from (f"attribute {name}.{p}" for p in PROTOCOLS if hasattr(result, p))
    for attribute in dir(result):
        if attribute.startswith("_"):
            continue
        path, value = f"{name}.{attribute}", getattr(result, attribute)
        yield f"attribute {path}"
        if inspect.isroutine(value):
            yield from _signature(path, value)
        if isinstance(value, tuple) and value:
            path, value = f"{path}[]", value[0]
        ours = type(value).__module__.startswith("exact_ssw")
        if ours and not isinstance(value, ssw.Network | ssw.Link | ssw.Certificate):
            yield from _attributes(path, value)


def _command(name, command):
    yield f"command {name} needs ({', '.join(_required(command))})"
    for parameter in command.params:
        if not isinstance(parameter, click.Option):
            continue
        for flag in parameter.opts + parameter.secondary_opts:
            yield f"flag {name} {flag}{'' if parameter.is_flag else ' VALUE'}"
            if parameter.multiple:
                yield f"flag {name} {flag} may be repeated"
            choices = getattr(parameter.type, "choices", ())
            yield from (f"flag {name} {flag} {choice}" for choice in choices)
    if isinstance(command, click.Group):
        context = click.Context(command)
        for word in command.list_commands(context):
            yield from _command(f"{name} {word}", command.get_command(context, word))


def _required(command):
    for parameter in command.params:
        if parameter.required:
            yield parameter.opts[0] if isinstance(parameter, click.Option) else "ARGUMENT"


def _outputs():
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for name, text in FILES.items():
            Path(name).write_text(text)
        for run in RUNS:
            done = CliRunner().invoke(main, [*run.split(), "--json"], catch_exceptions=False)
            yield f"status {run}: {done.exit_code}"
            yield from (f"json {run}: {key}" for key in _keys("", json.loads(done.stdout)))


def _keys(path, value):
    if path:
        yield path
    if path and value is not None:
        yield f"{path} is {type(value).__name__}"
    if isinstance(value, list) and value:
        yield from _keys(f"{path}[]", value[0])
    elif isinstance(value, dict) and not path.endswith(MAPPINGS):
        for key, item in value.items():
            yield from _keys(f"{path}.{key}", item)


if __name__ == "__main__":
    print("\n".join(sorted(facts())))
