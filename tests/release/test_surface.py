from tests.release.surface import offered, pinned


def test_the_public_names_flags_routes_and_fields_are_those_pinned():
    now, promised = offered(), pinned()
    assert not promised - now, "A released program may use these. Put them back."
    assert not now - promised, "To promise these for good: python -m tests.release.surface"
