import json

from qifkg.schema.shape_index import index_text
from qifkg.schema.turtle import shapes_file, sparql
from qifkg.validation.generated_shapes import read_blocks
from qifkg.vocabulary.schema_types import qif3

QUERY = sparql(
    'sh:message "{kg:name} is wrong"', "SELECT $this WHERE { $this qif:Id/kg:cites 'kg:text' }"
)
BLOCKS = [
    's:A sh:description "s:C" ;\n  sh:targetClass :A, :B ; sh:property [ sh:node s:value.x ] .',
    "s:value.x sh:node s:value.y .",
    "s:value.y sh:path kg:length .",
    f"s:C sh:targetClass :A ; kg:needs :Name ; {QUERY} .",
]
TEXT = shapes_file(qif3(), "3.0", BLOCKS)


def test_the_index_follows_the_triples_and_not_their_text():
    entries = json.loads(index_text({"a.ttl": TEXT}))["a.ttl"]["blocks"]
    assert [{k: v for k, v in entry.items() if k != "lines"} for entry in entries] == [
        {"shape": "A", "for": ["qif:A", "qif:B"], "uses": ["value.x"]},
        {"shape": "value.x", "uses": ["value.y"]},
        {"shape": "value.y", "reads": ["kg:length"]},
        {"shape": "C", "for": ["qif:Name"], "reads": ["kg:cites", "kg:needs"]},
    ]


def test_validation_finds_the_blocks_of_a_class_in_a_file_with_windows_line_ends(tmp_path):
    (tmp_path / "index.json").write_text(index_text({"a.ttl": TEXT}))
    (tmp_path / "a.ttl").write_bytes(TEXT.replace("\n", "\r\n").encode())
    (blocks,) = read_blocks((tmp_path / "a.ttl",))
    names = blocks.with_used(blocks.needed_for([qif3().term("B")]))
    assert blocks.turtle(names) == "\n".join([TEXT.split("\n\n")[0], *BLOCKS[:3]])
