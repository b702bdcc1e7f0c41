"""Random intercepts against lme4 1.1-31, metafor 3.8-1 and clubSandwich 0.5.8, and the advice on bad designs."""

import re

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import unseen
from unseen_compare import compare

SUBJECT = np.repeat(np.arange(10), [3, 2, 4, 1, 3, 2, 3, 2, 4, 2])
ESTIMATES = "311 256 310 257 256 288 296 319 320 276 377 412 407 416 380 397 414 396 386 382 310 318 297 307 242 264"
ERRORS = "11 9 9 8 15 6 15 6 13 15 5 14 4 8 10 12 6 4 7 14 7 10 4 13 15 7"
FRAME = pd.DataFrame(
    {
        "sample": [f"s{i}" for i in range(26)],
        "estimate": map(int, ESTIMATES.split()),
        "se": map(int, ERRORS.split()),
        "g": np.where(SUBJECT < 4, "A", "B"),
        "time": np.arange(26) - np.searchsorted(SUBJECT, SUBJECT),
        "subject": [f"m{i}" for i in SUBJECT],
        "site": [f"p{i // 2}" for i in SUBJECT],
    }
)
SUBJECTS = FRAME.drop(columns="site")


def message(result, code):
    return next((warning.message for warning in result.warnings if warning.code == code), None)


def advised(text):
    """The formula that a message recommends."""
    return re.findall(r"(?<= )'([^']+)'", str(text))[-1]


def refusal(frame, formula):
    with pytest.raises(unseen.DataError) as caught:
        compare(frame, None, formula)
    return str(caught.value)


@pytest.mark.parametrize(
    ("random", "errors", "beta", "se", "variances"),
    [
        # lmer(estimate ~ g + time + random)
        ("(1|subject)", 0, [280.18977, 74.15590, 3.611753], [25.73597, 32.89295, 4.094124], [305.811, 2453.553]),
        (
            "(1|site) + (1|subject)",
            0,
            [280.30281, 73.35045, 5.403871],
            [38.83837, 49.91001, 3.996518],
            [308.742, 307.832, 2766.879],
        ),
        # rma.mv(estimate, se^2, mods = ~ g + time, random = ~ 1 | subject/sample), and then with site/subject/sample
        ("(1|subject)", 1, [280.10734, 74.47620, 3.780478], [25.64510, 32.68485, 4.207551], [238.143, 2390.212]),
        (
            "(1 | site/subject)",
            1,
            [281.04350, 73.00576, 5.614429],
            [38.44530, 49.35191, 4.058220],
            [234.546, 252.736, 2719.513],
        ),
    ],
)
def test_lme4_and_metafor(random, errors, beta, se, variances):
    result = compare(FRAME.assign(se=errors * FRAME.se), None, f"g + time + {random}", correction="none")
    assert [c.estimate for c in result.coefficients] == pytest.approx(beta, rel=1e-5)
    assert [c.se for c in result.coefficients] == pytest.approx(se, rel=1e-5)
    assert [result.between_variance, *result.subject_variances.values()] == pytest.approx(variances, rel=1e-4)


def test_the_default_has_lme4s_coefficients_and_clubsandwichs_errors():
    far = FRAME.assign(estimate=FRAME.estimate + 1e7)  # so that nothing is skewed
    mixed = compare(far, None, "(1|subject) + g + time").coefficients
    assert [c.estimate for c in mixed] == pytest.approx([1e7 + 280.18977, 74.15590, 3.611753], rel=1e-5)
    # Within subjects of unequal size, CR2 may take more than one square root, and clubSandwich takes another.
    assert [c.se for c in mixed] == pytest.approx([9.183709, 27.29982, 4.294506], rel=0.02)
    assert [c.df for c in mixed] == pytest.approx([3.057928, 6.539109, 4.232779], rel=0.02)
    plain = compare(far, None, "g + time").coefficients
    assert [c.se for c in plain] == pytest.approx([12.616307, 16.694455, 10.245495])
    assert [c.df for c in plain[:2]] == pytest.approx([8.6884865, 18.4467349])


def test_a_balanced_study_is_the_test_of_its_subjects_means_or_differences():
    frame = FRAME[(FRAME.time < 2) & ~FRAME.subject.isin(["m3", "m7", "m8", "m9"])]
    frame = frame.assign(estimate=frame.estimate + 1e5)
    table = frame.pivot_table("estimate", "subject", "time").to_numpy()
    means = table.mean(axis=1)
    for correction, equal in (("robust", False), ("knapp-hartung", True)):
        found = compare(
            frame.assign(se=0, estimate=frame.estimate + 30 * (frame.subject == "m0")),
            None,
            "g + (1|subject)",
            correction=correction,
        )
        assert found.global_test.p_value == pytest.approx(
            stats.ttest_ind(means[:3] + np.array([30, 0, 0]), means[3:], equal_var=equal).pvalue, rel=1e-4
        )
    for formula in ("C(time) + (1|subject)", "C(time) + subject"):
        assert compare(frame, None, formula).pairs[0].p_value == pytest.approx(stats.ttest_rel(*table.T).pvalue)


@pytest.mark.parametrize("name", ["subject", "Mouse ID", "code"])
def test_subjects_that_the_formula_ignores_are_pointed_out(name):
    frame = SUBJECTS.rename(columns={"subject": name})
    result = compare(frame, None, "g")
    assert result.warnings[0].code == "repeated-subjects"
    better = compare(frame, None, advised(result.warnings[0].message))
    assert better.coefficients == compare(FRAME, None, "g + (1|subject)").coefficients
    assert message(better, "repeated-subjects") is None


def test_subjects_in_every_group_and_larger_units_are_pointed_out_too():
    crossed = SUBJECTS.rename(columns={"subject": "code"}).drop(columns="g")
    assert advised(message(compare(crossed, None, "time"), "repeated-subjects")) == "time + (1|code)"
    formula = advised(message(compare(FRAME, None, "g + (1|subject)"), "repeated-subjects"))
    assert list(compare(FRAME, None, formula).subject_variances) == ["subject", "site"]


def test_ordinary_covariates_are_not_taken_for_subjects():
    frame = FRAME.drop(columns=["subject", "site"]).assign(sex=[*"fm"] * 13, ph=SUBJECT / 3, host=FRAME["sample"])
    assert message(compare(frame, None, "g"), "repeated-subjects") is None


@pytest.mark.parametrize("formula", ["g + subject", "g + subject + (1|subject)", "subject + (1|subject)"])
def test_subjects_as_terms_are_sent_to_a_random_intercept(formula):
    result = compare(SUBJECTS, None, advised(refusal(SUBJECTS, formula)))
    assert list(result.subject_variances) == ["subject"]
    assert ("g" in result.term_tests) == formula.startswith("g")


@pytest.mark.parametrize("formula", ["g + (1|subject)", "g + subject", "subject + g", "g"])
def test_one_subject_in_each_group_can_only_be_compared_as_subjects(formula):
    frame = SUBJECTS[SUBJECTS.subject.isin(["m2", "m8"])]
    text = message(compare(frame, None, formula), "repeated-subjects") if formula == "g" else refusal(frame, formula)
    assert advised(text) == "C(subject)"
    result = compare(frame, None, "C(subject)")
    assert ([mean.samples for mean in result.means], message(result, "repeated-subjects")) == ([4, 4], None)


def test_an_interaction_with_an_empty_cell():
    frame = SUBJECTS.assign(late=np.where((SUBJECTS.time > 1) & (SUBJECTS.g == "A"), "yes", "no"))
    assert compare(frame, None, advised(refusal(frame, "g * late + (1|subject)"))).formula == "g + late + (1|subject)"


def test_one_subject_in_all():
    frame = SUBJECTS[SUBJECTS.subject == "m2"]
    assert compare(frame, None, advised(refusal(frame, "time + (1|subject)"))).formula == "time"


def test_crossed_intercepts_are_refused_with_both_ways_out():
    frame = FRAME.assign(batch=[*"xy"] * 13).drop(columns="site")
    formula = advised(refusal(frame, "g + (1|subject) + (1|batch)"))
    assert list(compare(frame, None, formula).term_tests) == ["g", "C(batch)"]
    reused = FRAME.assign(subject=SUBJECT % 2)
    nesting = re.search(r"as in (\(1\S+\))\.", refusal(reused, "g + (1|site) + (1|subject)"))[1]
    assert compare(reused, None, f"g + {nesting}").pairs == compare(FRAME, None, "g + (1|site/subject)").pairs


@pytest.mark.parametrize(
    ("formula", "lone", "code"),
    [("g", FRAME["sample"] == "s0", "single-sample-level"), ("g + (1|subject)", SUBJECT == 0, "single-subject-level")],
)
def test_a_lone_sample_or_subject_borrows_the_spread_of_the_others(formula, lone, code):
    frame = SUBJECTS.assign(g=SUBJECTS.g.mask(lone, "C"))
    result = compare(frame, None, formula)
    assert "merge" in message(result, code)
    assert result.coefficients[2].se > 40
    for cell in ("A", ""):
        followed = compare(frame.assign(g=frame.g.replace("C", cell)), None, formula)
        assert (message(followed, code), len(followed.means)) == (None, 2)


def values(**groups):
    rows = [(f"{g}{i}", y, 0, g) for g in groups for i, y in enumerate(groups[g])]
    return pd.DataFrame(rows, columns=["sample", "estimate", "se", "g"])


def test_a_lone_sample_gets_students_test_unless_its_own_error_is_larger():
    frame = values(a=[40, 44, 41, 47], b=[57])
    assert compare(frame, None, "g").global_test.p_value == pytest.approx(
        stats.ttest_ind([40, 44, 41, 47], [57]).pvalue, rel=0.03
    )
    assert compare(frame.assign(se=[1, 1, 1, 1, 30]), None, "g").coefficients[1].se > 30


def test_one_sample_in_every_group():
    frame = values(a=[40], b=[57], c=[44])
    assert compare(frame, None, advised(refusal(frame, "g"))).means[0].mean == pytest.approx(47)


def test_an_intercept_for_subjects_sampled_once_changes_nothing():
    result = compare(FRAME, None, "g + (1|sample)")
    assert message(result, "redundant-subjects")
    assert result.coefficients == compare(FRAME, None, "g").coefficients


def test_a_group_with_no_variance_borrows_that_of_the_others():
    result = compare(values(a=[40, 40, 40], b=[52, 50, 57]), None, "g")
    assert "a0, a1 and a2" in message(result, "zero-variance")
    assert (result.coefficients[1].se, result.coefficients[1].df) == pytest.approx((np.sqrt(13 * 2 / 3), 2), rel=0.02)


def test_no_variance_at_all_needs_errors_or_another_measure():
    frame = values(a=[40, 40], b=[50, 50])
    assert re.search("--q 1.*give their standard errors", refusal(frame, "g"))
    result = compare(frame.assign(se=3), None, "g")
    assert (result.coefficients[1].se, bool(message(result, "zero-variance"))) == (pytest.approx(3), True)
    rng = np.random.default_rng(0)
    censuses = [
        unseen.Sample.from_counts(rng.multinomial(9000, [1 / y] * y), name=s) for s, y in frame.iloc[:, :2].values
    ]
    metadata = frame[["sample", "g"]]
    with pytest.raises(unseen.DataError, match="--q 1"):
        compare(censuses, metadata, "g", method="chao1")
    assert compare(censuses, metadata, "g", index="hill-number:q=1,estimator=chao").pairs[0].estimate == pytest.approx(
        10, abs=0.5
    )


def test_identical_replicates_count_once():
    once = values(a=[40, 44, 41], b=[52, 50, 57]).rename(columns={"sample": "subject"})
    thrice = pd.concat([once] * 3).assign(sample=range(18))
    expected = compare(once, None, "g").global_test.p_value
    assert compare(thrice, None, "g + (1|subject)").global_test.p_value == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize("formula", ["g", "x + (1|subject)"])
def test_the_level_holds_where_spreads_and_sizes_differ(formula):
    """Three groups of 3, 6 and 12 subjects, and the smallest varies the most."""
    rng, subject = np.random.default_rng(0), np.repeat(np.arange(21), 2 if "|" in formula else 1)
    g = np.searchsorted([3, 9], subject, side="right")
    metadata = {str(i): {"g": "abc"[k], "x": 3.5 - k, "subject": subject[i]} for i, k in enumerate(g)}
    found = 0
    for _ in range(120):
        y = 500 + rng.normal(size=21)[subject] * np.array([40, 20, 10])[g] + rng.normal(0, 5, len(g))
        found += (
            compare({s: (e, 5) for s, e in zip(metadata, y, strict=True)}, metadata, formula).global_test.p_value < 0.05
        )
    assert 1 <= found <= 13  # Pooling the spreads would give about 30.


def test_subjects_numbered_afresh_in_each_group_are_offered_their_own_intercepts():
    frame = SUBJECTS.assign(subject=np.where(SUBJECT < 4, SUBJECT, SUBJECT - 4))
    formula = advised(message(compare(frame, None, "g"), "repeated-subjects"))
    followed = compare(frame, None, formula)
    assert (formula, message(followed, "repeated-subjects")) == ("g + (1|g:subject)", None)
    assert followed.pairs == compare(SUBJECTS, None, "g + (1|subject)").pairs
    once = frame[frame.time == 0]
    assert "keep the formula" in message(compare(once, None, "g"), "repeated-subjects")


def test_errors_far_beyond_the_scatter_qualify_the_sentence():
    frame = values(a=[400, 401, 402], b=[410, 411, 412]).assign(se=[80, 90, 70, 80, 90, 100])
    for scale in ("natural", "log"):
        result = compare(frame, None, "g", scale=scale)
        assert result.warnings[0].code == "scatter-below-errors"
        assert "ignores the standard errors" in result.summary
    followed = compare(frame, None, "g", correction="knapp-hartung")
    assert (followed.global_test.p_value > 0.8, message(followed, "scatter-below-errors")) == (True, None)
    assert message(compare(frame.assign(se=10), None, "g"), "scatter-below-errors") is None


def test_a_clear_pair_leads_where_a_tiny_level_weakens_the_overall_test():
    result = compare(values(a=[100, 110, 90, 105, 95], b=[200, 210, 190, 205, 195], c=[120, 180]), None, "g")
    assert result.global_test.p_value > 0.1
    assert "differs by g: allowing for 3 comparisons, b is above a (p < 0.0001)" in result.summary
    assert result.summary.endswith("weakened by c, which has only 2 samples.")
