"""Every check passes right answers, and names the mistake in wrong ones. `-k TOPIC` picks one."""

import zlib
from collections import Counter
from unittest import mock

import numpy as np
import pytest

from mclab.homework import causes, check, guards, registry
from mclab.homework.pictures import render
from tests.homework.course import HOMEWORKS, answers, topic_of

EXERCISES = [
    pytest.param(topic, exercise.name, id=f"{topic}-{exercise.name}")
    for topic in registry.topics()
    for exercise in registry.exercises_of(topic)
]
every_exercise = pytest.mark.parametrize(("topic", "name"), EXERCISES)


def seed(name, number):
    return np.random.SeedSequence([zlib.crc32(name.encode()), number])


def judged(name, number, answer, words):
    """Check a wrong answer, with no search for a mending change if the words need none.

    That search takes seconds, and only adds to the hint and the evidence.
    """
    with pytest.MonkeyPatch.context() as patch:
        if {"for ever", "too slow"} & set(words):
            patch.setattr(guards, "TIME_LIMIT", 0.4)
        with mock.patch.object(causes, "_SEARCH_SECONDS", 0):
            verdict = check(name, answer, rng=seed(name, number))
        if all(word.lower() in verdict.message.lower() for word in words):
            return verdict
        return check(name, answer, rng=seed(name, number))


def test_no_two_exercises_share_a_name():
    counts = Counter(case.values[1] for case in EXERCISES)
    assert [name for name, count in counts.items() if count > 1] == []


def test_each_module_of_checks_has_its_notebook():
    assert sorted(registry.topics()) == sorted(map(topic_of, HOMEWORKS))


@every_exercise
def test_right_answers_pass_with_words_that_do_not_depend_on_the_seed(topic, name):
    right = answers(topic).RIGHT[name]
    assert len(right) >= 2
    messages = set()
    for number, answer in enumerate(right):
        verdict = check(name, answer, rng=seed(name, number))
        assert verdict.passed, f"right answer {number}: {verdict.message}"
        messages.add(verdict.message)
    assert len(messages) == 1


@every_exercise
def test_wrong_answers_fail_with_a_hint_that_names_the_mistake(topic, name):
    wrong = answers(topic).WRONG[name]
    assert len(wrong) >= 3
    plots = []
    for number, (answer, *words) in enumerate(wrong):
        verdict = judged(name, number, answer, words)
        assert not verdict.passed, f"wrong answer {number} passes"
        assert words, f"wrong answer {number} lists no words"
        for word in words:
            assert word.lower() in verdict.message.lower(), f"wrong answer {number}"
        plots += [verdict.plot] if verdict.plot else []
    for plot in plots[:1]:
        assert render(plot).startswith(b"\x89PNG")


@every_exercise
def test_nonsense_fails_without_raising(topic, name):
    for nonsense in ("a word", [], {}, np.nan, (None, None)):
        assert not check(name, lambda *_, value=nonsense: value, rng=0).passed
