"""Programs find the fields of a first article workbook by these names. None may go or move."""

from tests.reports.workbooks import Report

FIELDS = {"Form1": 26, "Form2": 13, "Form3": 12}
NAMES = {f"{form}_Field{n}" for form, last in FIELDS.items() for n in range(1, last + 1)}
NAMES |= {"Form1_Field14_Baseline", "Form1_Field14_Reason", "Form1_Field19_Grounds", "Form3_Lines"}


def report_of(run, folder, serial, store):
    done = run("fair", serial, "-o", "fair.xlsx", "--store", store)
    assert done.code == 0, done.err
    return Report(folder / "fair.xlsx", done)


def below(rows, label, height):
    """The cells under the first label that begins so."""
    top, left = next(
        (at, column)
        for at, row in enumerate(rows, 1)
        for column, text in enumerate(row)
        if text.startswith(label)
    )
    return [[row[left]] for row in rows[top : top + height]]


def test_each_name_covers_the_value_of_its_field(run, tmp_path, demo_store):
    report = report_of(run, tmp_path, "SN-00003", demo_store)
    names = report.names
    assert set(names) >= NAMES
    assert [names[f"{form}_Field3"] for form in FIELDS] == [[["SN-00003"]]] * 3
    assert names["Form1_Field19"] == [[report.answer]]
    assert names["Form1_Field19_Grounds"] == [[report.grounds]]
    assert names["Form3_Lines"] == list(map(list, report.lines))
    assert names["Form3_Field9"] == [[line.result] for line in report.lines]
    assert names["Form3_Field12"] == [list(line[-4:]) for line in report.lines]
    assert names["Form1_Field26"] == below(report.form1, "26. ", len(report.form1))
    assert names["Form2_Field13"] == below(report.form2, "13. ", len(report.form2))


def test_each_name_begins_below_the_label_of_its_field(run, tmp_path, demo_store):
    """By place, since an empty field reads like any other."""
    report = report_of(run, tmp_path, "SN-00003", demo_store)
    sheets = dict(zip(FIELDS, (report.form1, report.form2, report.form3), strict=True))
    labels = {"Form1_Field14_Baseline": "14. Baseline", "Form1_Field14_Reason": "14. Reason"}
    labels |= {"Form1_Field14": "14. Full", "Form3_Field12": "Feature", "Form3_Lines": "5. "}
    for name in NAMES - {"Form1_Field19", "Form1_Field19_Grounds"}:
        form, _, number = name.partition("_")
        _, top, left, *_ = report.blocks[name]
        label = labels.get(name, number.removeprefix("Field") + ". ")
        assert sheets[form][top - 1][left].startswith(label), name


def test_an_assembly_has_every_name_though_it_has_no_line(run, tmp_path, demo_store, demo_archive):
    housing = demo_archive.as_built.parts[0]
    names = report_of(run, tmp_path, demo_archive.as_built.parents[housing], demo_store).names
    assert set(names) >= NAMES
    assert ["BH-200"] in names["Form1_Field15"]
    assert [f"IR-{housing[3:]}"] in names["Form1_Field18"]
    assert names["Form3_Lines"] == [[""] * 11]
