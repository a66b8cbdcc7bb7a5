"""Changing any value in a file changes what its graph says, beyond its digest."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lxml import etree

from qifkg.mapping.links import resolve
from qifkg.mapping.references import References
from qifkg.mapping.source import read_source
from qifkg.mapping.walker import walk
from qifkg.vocabulary.schema_types import Form, qif3
from tests.documents import nquads, write


class Nothing:
    def holders(self, qpid):
        return []


def said(root):
    """The mirror of the XML alone, so that no shortcut can hide a value that it lost."""
    source = read_source(etree.tostring(root), "test", "0" * 32)
    links = {element: resolve(cited, Nothing()) for element, cited in source.citations.items()}
    return set(walk(source, References(source, links, set)).ntriples().splitlines())


def places(root):
    for element in root.iter(etree.Element):
        yield from ((element, name) for name in element.attrib)
        if (element.text or "").strip():
            yield element, None


def change(element, attribute, new):
    old = element.get(attribute) if attribute else element.text
    if attribute:
        element.set(attribute, new(old))
    else:
        element.text = new(old)
    return old


def near(text):
    """Another value of the same kind, where the text has a digit to change."""
    flipped = {"true": "false", "false": "true"}.get(text.strip())
    changed = re.sub(r"\d(?=\D*$)", lambda digit: str(int(digit[0]) % 9 + 1), text)
    return flipped or (changed if changed != text else text.strip() + "x")


@pytest.mark.slow
def test_one_value_at_each_path_of_the_small_samples(reference):
    seen = set()
    for path in sorted((reference / "samples/3.0").rglob("*.*"), key=lambda p: p.stat().st_size):
        if path.stat().st_size > 40_000:
            break
        root = etree.parse(path, etree.XMLParser(remove_comments=True)).getroot()
        before = said(root)
        for element, attribute in places(root):
            parent = element.getparent()
            kind = (None if parent is None else parent.tag, element.tag, attribute)
            if kind not in seen:
                seen.add(kind)
                old = change(element, attribute, near)
                assert said(root) != before, (path.name, element.sourceline, attribute)
                change(element, attribute, lambda _, old=old: old)
    assert len(seen) > 500


@pytest.mark.slow
@given(data=st.data(), new=st.sampled_from([near, lambda old: "junk", lambda old: "987"]))
@settings(max_examples=60)
def test_any_value_of_the_synthetic_archive(demo_archive, tmp_path_factory, data, new):
    path = data.draw(st.sampled_from(demo_archive.files)).path
    root = etree.parse(path).getroot()
    change(*data.draw(st.sampled_from(list(places(root)))), new)
    (changed,) = write(tmp_path_factory.mktemp("changed"), **{path.stem: etree.tostring(root)})
    before, after = (re.sub(r"doc/\w{32}", "doc/", nquads(p)) for p in (path, changed))
    assert set(before.splitlines()) != set(after.splitlines())


def paths_to_types():
    """For each complex type that a document can hold, the slots that lead to it."""
    paths = {qif3().root: ()}
    for type_ in (queue := [qif3().root]):
        for slot in type_.slots.values():
            if slot.type.is_complex and slot.type not in paths:
                paths[slot.type] = (*paths[type_], slot)
                queue.append(slot.type)
    return paths


@pytest.mark.parametrize("part", range(2))
def test_every_element_and_attribute_that_the_schema_allows(part):
    """A document with each of them once loses none, and takes none for unknown."""
    paths = list(paths_to_types().items())
    assert len(paths) > 1700
    for type_, path in paths[part::2]:
        element = root = etree.Element(qif3().tag("QIFDocument"))
        for slot in path:
            element = etree.SubElement(element, qif3().tag(slot.name))
        marks = (f"mark{number}x" for number in range(1000))
        used = []
        for name in type_.attributes:
            used.append(next(marks))
            element.set(name, used[-1])
        for tag, slot in type_.slots.items():
            if slot.type.builtin or slot.form is Form.FOREIGN:
                used.append(next(marks))
                etree.SubElement(element, tag).text = used[-1]
        text = "\n".join(said(root))
        assert [mark for mark in used if mark not in text] == [], type_
        assert "core#Unknown" not in text, type_
