"""Reading the questions that longwind asks."""

import pytest

from longwind import InputError


def answers_to(job, *arguments, **options):
    """Run a job that must end in a question, and return the values that it offers by option."""
    with pytest.raises(InputError) as raised:
        job(*arguments, **options)
    answers = {}
    for option in (each for each in raised.value.message.options if each.is_answer):
        answers.setdefault(option.name, []).extend(option.texts)
    return answers
