"""Ways to damage one element. Each returns what it did, or None where it does not apply."""

import copy

from lxml import etree

BAD_VALUES = (
    "", "abc", "1,5", "-1", "0", "1.5", "1e3", "007", "99999999999", "true", "two words",
    "1 2", "1 2 3 4", "1 x 3", "NaN", "2024-13-01T00:00:00", "31.05.2024", "pass", "%",
)  # fmt: skip


def drop(element, random):
    if element.attrib and random.random() < 0.3:
        name = random.choice(element.keys())
        del element.attrib[name]
        return f"@{name}"
    element.getparent().remove(element)
    return "element"


def repeat(element, random):
    element.addnext(copy.deepcopy(element))
    return "element"


def swap(element, random):
    others = [other for other in element.itersiblings() if other.tag != element.tag]
    if not others:
        return None
    random.choice(others).addnext(element)
    return "element"


def rename(element, random):
    if element.attrib and random.random() < 0.3:
        name = random.choice(element.keys())
        element.set(name + "x", element.attrib.pop(name))
        return f"@{name}"
    neighbour = random.choice(list(element.getparent()))
    is_slip = neighbour.tag == element.tag or random.random() < 0.7
    element.tag = element.tag + "x" if is_slip else neighbour.tag
    return etree.QName(element).localname


def bad_value(element, random):
    value = random.choice(BAD_VALUES)
    if element.attrib and (len(element) or random.random() < 0.5):
        name = random.choice(element.keys())
        element.set(name, value)
        return f"@{name}={value}"
    element.text = value
    return f"text {value}"


MUTATIONS = (drop, repeat, swap, rename, bad_value)
