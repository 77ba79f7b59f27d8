import itertools
import math
from fractions import Fraction

import numpy as np
import pytest
from conftest import close_to

import ftbdd


def group(model, factors, top="atleast(2, a, b, c) | x", total=0.1):
    return ftbdd.loads(
        f"top = {top}\nx = 0.01\n"
        f"ccf g = {model} {{ members a, b, c; probability {total}; factors {factors} }}"
    )


@pytest.mark.parametrize(
    ("model", "factors", "shares"),
    [
        ("beta_factor", "0.2", (0.8, None, 0.2)),
        ("mgl", "0.2, 0.3", (0.8, 0.2 * 0.7 / 2, 0.2 * 0.3)),
        ("mgl", "0.2", (0.8, 0.2 / 2, None)),
        ("alpha_factor", "0.7, 0.2, 0.1", (0.7 / 1.4, 2 / 2 * 0.2 / 1.4, 3 * 0.1 / 1.4)),
        ("phi_factor", "0.7, 0.2, 0.1", (0.7, 0.2, 0.1)),
    ],
)
def test_the_probability_of_each_level(model, factors, shares):
    loaded = group(model, factors, top="a | false & x & b & c")
    assert len(loaded.warnings) == (shares[2] is None or model == "phi_factor")
    for each in (loaded, ftbdd.loads(loaded.dumps("xml"))):
        found = {sets.events[0]: sets.probability for sets in each.compile().cut_sets()}
        names = (["g[a]"], ["g[a+b]", "g[a+c]"], ["g[a+b+c]"])
        assert found == close_to(
            {n: 0.1 * q for level, q in zip(names, shares, strict=True) if q for n in level}
        )


def enumerated(total, condition=lambda failed: True, forced=None):
    """P(top and condition) and P(condition), for the MGL group, over all states of its events."""
    q1, q2, q3 = (Fraction(total) * Fraction(share) for share in (0.8, 0.07, 0.06))
    causes = {
        "a": q1,
        "b": q1,
        "c": q1,
        "ab": q2,
        "ac": q2,
        "bc": q2,
        "abc": q3,
        "x": Fraction(0.01),
    }
    both = given = 0
    for state in itertools.product((0, 1), repeat=len(causes)):
        weight = math.prod(p if on else 1 - p for p, on in zip(causes.values(), state, strict=True))
        failed = {name for cause, on in zip(causes, state, strict=True) if on for name in cause}
        if forced is not None:
            failed = failed | {"a"} if forced else failed - {"a"}
        if condition(failed):
            given += weight
            both += weight * ("x" in failed or len(failed) >= 2)
    return both / given, given


@pytest.mark.parametrize("total", [0.1, 1e-5, 1e-14])
@pytest.mark.parametrize(("row", "members"), [("a", {"a"}), ("g", {"a", "b", "c"})])
def test_importance_of_a_member_and_of_the_group(total, row, members):
    top = enumerated(total)[0]
    failed, chance = enumerated(total, lambda failed: failed & members)
    working = enumerated(total, lambda failed: not failed & members)[0]
    found = group("mgl", "0.2, 0.3", total=total).compile().importance()[row]
    expected = chance, failed - working, 1 - working / top, chance * failed / top, failed / top
    assert found[1:] == close_to([*map(float, expected), float(top / working)])


def test_setting_a_member_takes_it_out_of_its_group(cli, saved):
    model = group("mgl", "0.2, 0.3")
    down, up = (float(enumerated(0.1, forced=each)[0]) for each in (True, False))
    tree = model.compile()
    assert tree.probability({"a": np.array([1, 0, 0.25])}) == close_to(
        [down, up, (down + 3 * up) / 4]
    )
    assert tree.probability() == close_to(float(enumerated(0.1)[0]))
    assert tree.importance({"a": 0.25})["a"].birnbaum == close_to(down - up)
    ran = cli("analyse", saved(model.dumps()), "--set", "a=1", "--format", "json")
    assert ran.result["probability"] == close_to(down)


def test_setting_the_group_or_one_of_its_events():
    tree = group("mgl", "0.2, 0.3").compile()
    assert tree.probability({"g": 0.02}) == close_to(float(enumerated(0.02)[0]))
    assert tree.probability({"g[a+b]": 1}) == 1


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("ccf g = mgl { members a; probability 0.1; factors 0.1 }", "fewer than 2 members"),
        ("ccf g = mgl { members a, b; probability 0.1; factors 0.1, 0.1 }", "has 2 factors"),
        ("ccf g = mgl { members a, b; probability 0.1; factors 1.5 }", "factor is 1.5"),
        ("ccf g = mgl { members a, b; probability 1.1; factors 0.5 }", "1.1"),
        ("ccf g = mgl { members a, a; probability 0.1; factors 0.1 }", "member of .* already"),
        ("a = b\nccf g = mgl { members a, b; probability 0.1; factors 0.1 }", "is a gate"),
        ("ccf g = mgl { members a, b; factors 0.1 }", "needs one 'probability'"),
    ],
)
def test_bad_groups(text, message):
    with pytest.raises(ftbdd.ModelError, match=message):
        ftbdd.loads(text)


@pytest.mark.parametrize("rare", [0, 1e-20])
def test_the_importance_of_a_member_that_must_work_keeps_its_digits(rare):
    group = "ccf G = mgl { members a, b, c; probability 0.1; factors 0.1, 0.3 }"
    tree = ftbdd.loads(f"g = ~a | rare\nrare = {rare}\n{group}").compile()
    assert tree.importance()["a"].raw == close_to(rare / tree.probability())
