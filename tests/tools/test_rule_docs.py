from tools.rule_docs import PAGE, current_text


def test_the_rule_reference_is_current():
    assert PAGE.read_text(encoding="utf-8") == current_text(), "run: python -m tools.rule_docs"
