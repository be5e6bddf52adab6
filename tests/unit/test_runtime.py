import pytest

import apertura as ap


def test_the_thread_count_is_settable_and_zero_restores_it():
    default = ap.thread_count()
    ap.set_thread_count(default + 1)
    assert ap.thread_count() == default + 1
    ap.set_thread_count(0)
    assert ap.thread_count() == default


def test_a_negative_thread_count_is_refused():
    with pytest.raises(ValueError, match="count"):
        ap.set_thread_count(-1)
