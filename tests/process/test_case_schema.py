"""The JSON Schema, the reader and the reference page describe the same case file."""
import copy
import json
import re

import jsonschema
import pytest
import yaml

from harness import BUILD, CONFIGS, ROOT, case_path, seam

FIXTURE = ROOT / "tests/fixtures/v1/case/case.yaml"
PAGE = ROOT / "docs/case-file.md"


@pytest.fixture(scope="module")
def schema():
    return json.loads((BUILD / "share/seam/case.schema.json").read_text())


def accepts(schema, case):
    return jsonschema.Draft7Validator(schema).is_valid(case)


def reader_accepts(path):
    """Whether a case gets past the reader, which then finds one mistake that is no matter of form.

    That way no subdomain is started, and a case needs none of its programs.
    """
    done = seam("check", path, "--set", "output.every=1e-300", status=2)
    return "outputs, over the limit" in done.stderr


def first_example():
    return yaml.safe_load(re.search(r"```yaml\n(.*?)```", PAGE.read_text(), re.S)[1])


def test_the_schema_is_valid_draft_7(schema):
    jsonschema.Draft7Validator.check_schema(schema)


@pytest.mark.parametrize("path", [*sorted(CONFIGS.glob("*.yaml")), FIXTURE], ids=lambda p: p.stem)
def test_schema_and_reader_accept_every_example(schema, path):
    jsonschema.validate(yaml.safe_load(path.read_text()), schema)
    assert reader_accepts(path)


def places(node, path=()):
    children = node.items() if isinstance(node, dict) else \
        enumerate(node) if isinstance(node, list) else ()
    for key, child in children:
        yield path + (key,)
        yield from places(child, path + (key,))


def changed(case, path, change):
    result = parent = copy.deepcopy(case)
    for key in path[:-1]:
        parent = parent[key]
    change(parent, path[-1])
    return result


def misspell(parent, key):
    parent[f"{key}s" if isinstance(parent, dict) else key] = parent[key]


@pytest.mark.parametrize("change", [
    misspell,
    lambda parent, key: parent.__setitem__(key, -1.5 if key != 1 else 1e9),
    lambda parent, key: parent.__setitem__(key, {"odd": 1}),
    lambda parent, key: parent.pop(key),
], ids=["misspelt", "negative", "map", "removed"])
def test_schema_and_reader_agree_on_every_small_change(schema, tmp_path, change):
    case = json.loads(json.dumps(first_example()))  # without shared nodes
    case["coupling"] = {"method": "SCHUR", "robin": [1, 2], "reuse": False}
    del case["output"]["every"]  # reader_accepts sets it
    verdicts = set()
    for path in places(case):
        variant = changed(case, path, change)
        file = tmp_path / "case.yaml"
        file.write_text(json.dumps(variant))
        verdicts.add(accepts(schema, variant))
        if path != ("output",):
            assert accepts(schema, variant) == reader_accepts(file), path
    assert False in verdicts


def words(node):
    """Every key and keyword in a schema."""
    if isinstance(node, dict):
        yield from node.get("properties", ())
        yield from (word for word in node.get("enum", ()) if "true" not in node["enum"])
        node = list(node.values())
    if isinstance(node, list):
        for child in node:
            yield from words(child)


def test_the_reference_names_every_key_and_keyword(schema):
    page = set(re.findall(r"[\w-]+", " ".join(re.findall(r"`+([^`]+)`+", PAGE.read_text()))))
    assert set(words(schema)) - page == set()


def test_the_references_example_runs(tmp_path):
    seam("check", case_path(first_example(), tmp_path))
