"""load_study's tables, against the definitions of their columns."""

import moocore
import numpy as np
import pytest
from scipy.spatial.distance import cdist
from study_helpers import SMALL

import deap_emo as emo
from deap_emo.studies import plan, scoring

STUDY = {
    "seeds": 3,
    "algorithms": [
        {
            "name": "nsga2",
            "problems": ["zdt1", "knapsack-3-100"],
            "settings": SMALL,
            "grid": {"alpha": [1, 3]},
        },
        {"name": "pde", "problems": ["zdt1"], "settings": {**SMALL, "F": 0.4}},
    ],
}


@pytest.fixture
def folder(tmp_path, in_process):
    assert emo.sweep(STUDY, tmp_path, progress=False).complete
    return tmp_path


def test_one_row_a_run_and_a_column_a_setting(folder):
    runs = emo.load_study(folder).runs
    assert runs["seed"].tolist() == [1, 2, 3] * 5
    assert runs["algorithm"].tolist() == ["nsga2"] * 12 + ["pde"] * 3
    assert runs["alpha"].tolist()[:6] == [1, 1, 1, 3, 3, 3]
    assert runs["F"].fillna(0).tolist() == [0] * 12 + [0.4] * 3


def test_a_problem_is_scored_against_its_known_or_else_the_pooled_front(folder):
    study = emo.load_study(folder)
    pooled = np.unique(np.vstack([study.front(run) for run in range(6, 12)]), axis=0)
    pooled = pooled[[(pooled >= point).all(axis=1).sum() == 1 for point in pooled]]
    references = {
        "zdt1": ("known", emo.get_problem("zdt1").front, 1),
        "knapsack-3-100": ("pooled", pooled, -1),
    }
    for run in study.runs.itertuples():
        kind, reference, sign = references[run.problem]
        front = study.front(run.Index)
        corner = (sign * reference).max(axis=0) + np.ptp(reference, axis=0) / 10
        assert run.reference == kind
        assert run.igd == pytest.approx(cdist(reference, front).min(axis=1).mean())
        assert run.gd == pytest.approx(cdist(reference, front).min(axis=0).mean())
        assert run.spread == pytest.approx(np.ptp(front, axis=0).sum())
        assert run.hypervolume == pytest.approx(moocore.hypervolume(sign * front, ref=corner))


def test_a_given_reference_replaces_either(folder):
    study = emo.load_study(folder, references={"zdt1": [[0, 0]]}, indicators=["igd"])
    assert study.runs.loc[0, "reference"] == "given"
    assert study.runs.loc[0, "igd"] == pytest.approx(np.linalg.norm(study.front(0), axis=1).min())
    assert "gd" not in study.runs


def test_every_indicator_can_be_asked_for(folder):
    assert tuple(scoring.INDICATORS) == plan.INDICATORS
    study = emo.load_study(folder, indicators=plan.INDICATORS)
    assert study.runs.loc[:5, list(plan.INDICATORS)].notna().all(axis=None)
    assert study.runs.loc[6:11, "delta"].isna().all()  # it is defined for two objectives only


def test_fronts_and_histories_are_tidy(folder):
    study = emo.load_study(folder)
    for run in study.runs.itertuples():
        points = study.fronts[study.fronts["run"] == run.Index]
        assert set(zip(points["problem"], points["seed"], strict=True)) == {(run.problem, run.seed)}
        np.testing.assert_array_equal(points[["f1", "f2", "f3"]].dropna(axis=1), study.front(run.Index))
        history = study.histories[study.histories["run"] == run.Index]
        assert history["generation"].tolist() == [0, 1, 2, 3, 4]
        assert history["evaluations"].iloc[-1] == run.evaluations


def test_progress_ends_at_the_final_score(folder):
    study = emo.load_study(folder)
    chosen = study.runs[study.runs["algorithm"] == "pde"]
    last = study.progress("igd", chosen).groupby("run")["igd"].last()
    assert last.to_dict() == chosen["igd"].to_dict()


def test_an_incomplete_study_loads_with_a_warning(folder):
    for path in folder.glob("runs/*/2.npz"):
        path.unlink()
    with pytest.warns(UserWarning, match="10 done, 0 failed, 5 missing"):
        assert emo.load_study(folder).runs["seed"].tolist() == [1, 3] * 5
    for path in folder.glob("runs/*/*.npz"):
        path.unlink()
    with pytest.warns(UserWarning, match="15 missing"):
        study = emo.load_study(folder)
    assert study.runs.empty and study.fronts.empty and study.histories.empty


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"name": "stduy"}, "Did you mean 'study'"),
        ({"indicators": ["idg"]}, "unknown indicator"),
        ({"references": {"zdt2": [[0, 0]]}}, "unknown problem"),
        ({"references": {"zdt1": [[0, 0, 0]]}}, "rows of 2 finite numbers"),
    ],
)
def test_bad_options(folder, options, message):
    with pytest.raises(emo.InputError, match=message):
        emo.load_study(folder, **options)
