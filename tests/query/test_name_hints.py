"""An unknown name is no dead end."""

import pytest


@pytest.mark.parametrize(
    ("command", "hint"),
    [
        ("recall --device §", "the store has 'CMM"),
        ("audit --plant §", "the store has 'Plant North', 'Plant South', 'Plant West'\n"),
        ("stats --characteristic §", "the store has '1', '1 Bore diameter', '2', "),
        ("trace §", "`qifkg query parts --store"),
    ],
)
def test_with_no_similar_name_it_says_what_there_is(run, demo_store, command, hint):
    done = run(*command.split(), "--store", demo_store)
    assert hint in done.out + done.err
