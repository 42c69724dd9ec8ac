"""What `check` says about faults that any exercise can meet."""

import random
import sys
import threading
import weakref

import numpy as np
import pandas as pd
import pytest
from scipy import sparse, stats

import mclab as mc
from mclab.homework import check, checking, expect, guards, passed, progress, registry
from mclab.homework.trial import Spy


def judge(trial):
    for rate in (2.5, 0.1):
        draws = trial.call(rate, 4000, trial.uniforms, shape=(4000,))
        expect.law(draws, stats.expon(scale=1 / rate), {"Rate as mean.": stats.expon(scale=rate)})
        expect.independent_draws(draws)
    return "Good."


def try_out(answer, judge=judge, signature="waits(rate, size, rng)", **options):
    exercise = registry.exercise(signature, **options)(judge)
    return checking._judge(exercise, answer, np.random.default_rng(1))


def right(rate, size, rng):
    return -np.log1p(-rng.random(size)) / rate


@pytest.mark.parametrize(
    "answer",
    [
        right,
        lambda rate, size, rng: [-np.log(1 - rng.random()) / rate for _ in range(size)],
        lambda rate, size, rng: -np.log(rng.random(size=(size, 3))[:, 2]) / rate,
        lambda r, n, source, unused=None: stats.expon.ppf(source.random([n])) / r,
        lambda rate, size, rng: right(rate, (size, 1), rng),
        lambda rate, size, rng: pd.Series(right(rate, size, rng)),
        lambda rate, size, rng: pd.DataFrame({"wait": right(rate, size, rng)}),
        lambda rate, size, rng: -np.log(rng.uniform(0, 2, size) / 2) / rate,
        lambda rate, size, rng: -np.log(rng.uniform(high=np.ones(size))) / rate,
    ],
)
def test_uniforms_may_be_drawn_in_any_order_and_shape(answer):
    verdict = try_out(answer)
    assert verdict
    assert repr(verdict) == "Passed: waits. Good."


def unwritten(rate, size, rng):
    raise NotImplementedError


def only_a_docstring(rate, size, rng):
    """To do."""


@pytest.mark.parametrize("answer", [None, ..., unwritten, only_a_docstring, lambda *_: ...])
def test_an_unwritten_answer_is_told_apart_from_a_wrong_one(answer):
    verdict = try_out(answer)
    assert (verdict.passed, verdict.label) == (False, "To do")
    assert "not written yet" in verdict.message


def test_a_body_of_dots_is_to_do_and_a_constant_is_an_attempt():
    def answer(rate, size, rng):
        """Return waiting times."""
        ...

    assert repr(try_out(answer)) == (
        "To do: waits. `waits(rate, size, rng)` is not written yet. "
        "Put your code in its body, and run it."
    )
    assert try_out(lambda rate, size, rng: 3).label == "Not yet"


@pytest.mark.parametrize(
    "wrap",
    [
        lambda x, y: [x, y],
        lambda x, y: (np.array([x]), y),
        lambda x, y: np.array([[x], [y]]),
        lambda x, y: pd.Series({"low": x, "high": y}),
    ],
)
def test_a_pair_may_come_in_any_container(wrap):
    def pair(trial):
        expect.close(trial.call(2.0, shape=(2,)), [2, 3])
        low, high = expect.parts(trial.raw(5.0), "low", "high")
        expect.close([expect.array(low, ()), expect.array(high, ())], [5, 6])
        return "Good."

    assert try_out(lambda x: wrap(x, x + 1), pair, "pair(x)")


def test_an_unwritten_helper_is_named():
    assert "`unwritten` is not written" in try_out(lambda *given: unwritten(*given)).message


def test_what_a_library_has_not_implemented_is_no_unwritten_answer():
    def answer(rate, size, rng):
        return sparse.csr_array(np.eye(2)) + rate

    verdict = try_out(answer)
    assert verdict.label == "Not yet"
    assert "+ rate`) with NotImplementedError" in verdict.message


def reseeds_numpy(rate, size, rng):
    np.random.seed(0)  # noqa: NPY002
    return right(rate, size, np.random)


def reseeds_for_a_part(rate, size, rng):
    halves = right(rate, size // 2, rng), right(rate, size // 2, np.random.default_rng(0))
    return np.concatenate(halves)


def draws_once_then_reseeds(rate, size, rng):
    rng.random()
    return right(rate, size, guards.Uniforms(0))


NOTEBOOKS_RNG = np.random.default_rng(5)


def mixes_in_the_notebooks_rng(rate, size, rng):
    return np.append(right(rate, size - 1, rng), right(rate, 1, NOTEBOOKS_RNG))


def seeds_a_sampler(rate, size, rng):
    return stats.expon.rvs(0, 1 / rate, size, random_state=int(rng.random() * 2**31))


def keeps_a_list(rate, size, rng, kept=[]):  # noqa: B006
    kept.extend(right(rate, size, rng))
    return kept


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        (lambda rate, size, rng: print(right(rate, size, rng)), "returns None"),
        (np.ones(3), "needs the function itself"),
        (lambda rate, size: 0, "takes `(rate, size)`"),
        (lambda rate, size, rng: right(rate, None, rng), "shape (4000,), but it is a single"),
        (lambda rate, size, rng: right(rate, (size // 2, 2), rng), "shape (2000, 2)"),
        (lambda rate, size, rng: np.sqrt(rng.random(size) - 0.5), "are NaN"),
        (lambda rate, size, rng: rng.random(size) / 0, "infinite"),
        (lambda rate, size, rng: rng.random(size) + 0j, "complex"),
        (lambda rate, size, rng: [rng.random(2), 1], "not all real numbers of one shape"),
        (lambda rate, size, rng: (u for u in rng.random(size)), "of type `generator`"),
        (lambda rate, size, rng: sys.exit(1), "SystemExit"),
        (lambda rate, size, rng: float(rng.random(size)), "whole array"),
        (lambda rate, size, rng: rng.exponential(1 / rate, size), "`rng.exponential`"),
        (lambda rate, size, rng: stats.expon.rvs(size=size, random_state=rng), "only `rng.random"),
        (lambda rate, size, rng: right(rate, size, np.random), "global generator"),
        (lambda rate, size, rng: stats.expon.rvs(0, 1 / rate, size), "global generator"),
        (lambda rate, n, rng: [random.expovariate(rate) for _ in range(n)], "`random` module"),
        (lambda rate, size, rng: right(rate, size, np.random.default_rng()), "a new generator"),
        (lambda rate, size, rng: right(rate, size, NOTEBOOKS_RNG), "never draws from"),
        (reseeds_numpy, "global generator"),
        (reseeds_for_a_part, "a new generator"),
        (draws_once_then_reseeds, "whatever the state of `rng`"),
        (mixes_in_the_notebooks_rng, "another generator"),
        (keeps_a_list, "not emptied"),
        (lambda r, n, rng: mc.invert(stats.expon(0, 1 / r).ppf, n, rng=rng), "own `invert`"),
        (lambda rate, size, rng: right(1 / rate, size, rng), "Rate as mean."),
        (lambda rate, size, rng: rng.random(size) ^ 2, "`**`, not `^`"),
        (lambda rate, size, rng: rng.random(size / 2), "must be an integer"),
        (lambda rate, size, rng: rng.random((size, 2)) * rng.random(size), "`[:, None]`"),
        (seeds_a_sampler, "from only 1 of the uniforms"),
        (lambda rate, size, rng: np.sort(right(rate, size, rng)), "sorted"),
    ],
)
def test_each_fault_gets_its_own_words(answer, words):
    verdict = try_out(answer)
    assert verdict.label == "Not yet"
    assert words in verdict.message


def test_mclab_may_be_used_where_the_exercise_allows_it():
    def answer(rate, size, rng):
        return mc.invert(stats.expon(0, 1 / rate).ppf, size, rng=rng)

    assert try_out(answer, allow_mclab=True)


def test_an_exception_shows_the_students_line_and_the_call_but_no_path():
    def answer(rate, size, rng):
        return np.linalg.cholesky(-np.eye(2))

    message = try_out(answer).message
    line = answer.__code__.co_firstlineno + 1
    assert f"line {line} (`return np.linalg.cholesky(-np.eye(2))`) with LinAlgError" in message
    assert message.endswith("The call was `waits(rate=2.5, size=4000, rng)`.")
    assert ".py" not in message


def test_a_failed_import_shows_no_path():
    def answer(rate, size, rng):
        from numpy import nothing  # noqa: F401

    assert "from 'numpy'." in try_out(answer).message


def test_an_endless_loop_is_stopped_even_if_it_catches_exceptions(monkeypatch):
    def answer(rate, size, rng):
        while True:
            try:
                rng.random()
            except Exception:
                continue

    monkeypatch.setattr(guards, "TIME_LIMIT", 0.2)
    verdicts = [try_out(answer)]
    thread = threading.Thread(target=lambda: verdicts.append(try_out(answer)), daemon=True)
    thread.start()
    thread.join(60)
    assert ["for ever" in verdict.message for verdict in verdicts] == [True, True]


def test_a_time_limit_that_strikes_in_a_weakref_callback_is_not_reported(monkeypatch):
    def spin(_=None):
        while True:
            pass

    def answer(rate, size, rng):
        watched = set()
        _reference = weakref.ref(watched, spin)
        del watched
        spin()

    monkeypatch.setattr(sys, "unraisablehook", sys.__unraisablehook__)
    verdict = try_out(answer, seconds=0.05)
    assert "for ever" in verdict.message
    assert verdict.printed == ""
    assert sys.unraisablehook is sys.__unraisablehook__


def test_a_time_limit_that_strikes_as_the_check_ends_does_not_outlive_it():
    def ends_in_one_long_step(trial, exponent=10**6):
        return 3**exponent / 0

    before = set(threading.enumerate())
    assert not try_out(right, ends_in_one_long_step, seconds=0.02)
    for thread in set(threading.enumerate()) - before:
        thread.join(5)
        assert not thread.is_alive()


def test_the_student_can_interrupt_a_check():
    def answer(rate, size, rng):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        try_out(answer)


def test_a_check_leaves_the_session_as_it_was(capsys, recwarn):
    def noisy(rate, size, rng):
        for _ in range(1000):
            print("here")
        return np.log(-reseeds_numpy(rate, size, rng))

    def session():
        numpy_state = np.random.get_state()[1].tolist()  # noqa: NPY002
        return numpy_state, random.getstate(), np.random.default_rng, sys.getprofile()

    before, threads = session(), threading.active_count()
    verdict = try_out(noisy)
    assert session() == before
    assert threading.active_count() == threads
    assert capsys.readouterr() == ("", "")
    assert not recwarn
    assert verdict.printed == "\n".join(["here"] * 6)


def test_an_answer_that_changes_its_input_does_not_change_the_checks():
    def centre(trial):
        values = np.array([1.0, 2, 6])
        expect.close(trial.call(values, shape=(3,)), values - 3)
        return "Good."

    def in_place(values):
        values -= values.mean()
        return values

    assert try_out(in_place, centre, "centre(values)")


def test_a_spy_and_the_source_count_the_latest_call_alone():
    def count(trial):
        spy = Spy(np.exp)
        trial.number(spy, trial.uniforms)
        return f"{len(spy.points)} {trial.uniforms_used}"

    def answer(h, rng):
        return h(rng.random(7)).sum() + h(rng.random()) + rng.random((2, 3)).sum()

    assert try_out(answer, count, "count(h, rng)").message == "8 14"


def test_an_unknown_exercise_is_an_error_that_suggests_a_name():
    with pytest.raises(ValueError, match="Did you mean 'cable_length'"):
        check("cable_lenght", len)
    with pytest.raises(TypeError, match="name in quotes"):
        check(len, "cable_length")


def test_passed_and_progress_follow_the_latest_check(monkeypatch, capsys):
    monkeypatch.setattr(checking, "_latest", {})
    check("node_distances", lambda x: abs(x[:, None] - x))
    assert passed("node_distances")
    assert not passed("node_distances", "cable_length")
    progress("cable_project")
    out = capsys.readouterr().out
    assert "checks pass: cable_length.\n1 of 14 checks pass." in out
    assert "node_distances" not in out
    check("node_distances", abs)
    assert not passed("node_distances")


def test_progress_asks_no_earlier_notebook_for_an_exercise_that_it_lacks(monkeypatch, capsys):
    monkeypatch.setattr(checking, "_latest", {})
    progress("real_seabed")
    assert "calibrated_quantile" not in capsys.readouterr().out
    check("calibrated_quantile", None)
    progress("real_seabed")
    assert "calibrated_quantile" in capsys.readouterr().out


def test_a_failed_law_is_shown_with_a_picture_and_its_text_escaped(monkeypatch):
    def rude(rate, size, rng):
        print("<i>")
        raise ValueError("<script>")

    shown = []
    monkeypatch.setattr("IPython.display.publish_display_data", lambda *data: shown.append(data))
    try_out(lambda rate, size, rng: right(1 / rate, size, rng)).show()
    (text,), (picture, metadata) = shown
    assert "Rate as mean." in text["text/html"]
    assert picture["image/png"].startswith(b"\x89PNG")
    assert "histogram" in metadata["image/png"]["alt"]
    page = try_out(rude).html()
    assert "&lt;script&gt;" in page
    assert "<i>" not in page
