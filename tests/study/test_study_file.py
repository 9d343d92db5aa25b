import sys
from dataclasses import replace
from pathlib import Path

import pytest

from prins import InputError
from prins.study import Study, read_study, run_study
from prins.study.files import find_models
from prins.study.plan.agenda import Agenda

BENCHMARKS = Path(__file__).parents[2] / "benchmarks"


def test_paths_count_from_the_file(tmp_path):
    path = tmp_path / "study.toml"
    path.write_text(
        'models = ["models"]\nbest_known = "known.solu"\nseeds = [1, 2]\n[first_solution]\nbackend = "cbc"\n'
        '[configurations.mine]\nneighborhoods = ["rins", "mine.py:rows"]\nsize = 50\n'
    )
    assert read_study(path) == Study(
        [tmp_path / "models"],
        {"mine": {"neighborhoods": ["rins", f"{tmp_path / 'mine.py'}:rows"], "size": 50}},
        seeds=[1, 2],
        best_known=tmp_path / "known.solu",
        first_solution={"backend": "cbc"},
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "one or more named configurations"),
        ("time_limit = ", "Invalid value"),
        ("timelimit = 3", "did you mean time_limit"),
        ("time_limit = inf\n[configurations.a]", "time_limit must be a positive number"),
        ("seeds = 3\n[configurations.a]", "seeds must be a list"),
        ("seeds = [1, 1]\n[configurations.a]", "distinct"),
        ("cores = 0\n[configurations.a]", "cores must be"),
        ("first_solution = true\n[configurations.a]", "first_solution must be a table"),
        ("[first_solution]\ntime = 3\n[configurations.a]", "first_solution has no key 'time'"),
        ("[first_solution]\ntime_limit = 0\n[configurations.a]", "first solution's time_limit must be"),
        ("best_known = 3\n[configurations.a]", "best_known must be the path"),
        ("[[configurations]]", "a table of its own"),
        (
            "[configurations.a]\ngrowht = 1",
            "configuration 'a': unknown option 'growht'; did you mean 'growth'",
        ),
        ("[configurations.a]\nmethod = 'best'", "method must be one of"),
        ("[configurations.a]\nseed = 1", "set the study's seeds"),
        ("[configurations.a]\nsolver = 'a.py:b'\nsize = 1", "takes only `parameters`"),
    ],
)
def test_a_mistake_is_named(tmp_path, text, message):
    (tmp_path / "study.toml").write_text(text)
    with pytest.raises(InputError, match=rf"study\.toml: .*{message}"):
        read_study(tmp_path / "study.toml")


@pytest.mark.parametrize(
    "keywords",
    [
        {"backend": "hihgs"},
        {"neighborhoods": ["default", "nope"]},
        {"neighborhoods": 3},
        {"solver": "missing.py:solve"},
        {"solver": 3},
        {"neighborhoods": []},
        {"method": "rins", "neighborhoods": ["rins"]},
        {"backend": "cbc", "size_measure": "backend"},
        {"backend": "cbc:/no/such/cbc"},
        {"backend": "cvxpy:GUROBY"},
    ],
)
def test_a_bad_plugin_stops_the_study_before_it_starts(knapsack, out, keywords):
    with pytest.raises(InputError, match="configuration 'bad'"):
        run_study(Study(knapsack, {"bad": keywords, "fine": {}}), out)
    assert not out.exists()


def test_models_come_from_files_folders_and_lists(knapsack, tmp_path):
    for name in ("b.v2.LP.gz", "notes.csv"):
        (knapsack.parent / name).touch()
    (tmp_path / "list.txt").write_text("# some\nmodels/knapsack.mps\n")
    assert list(find_models([tmp_path / "list.txt", knapsack.parent, knapsack])) == ["knapsack", "b.v2"]
    (tmp_path / "list.txt").write_text("\nmodels/gone.mps\n")
    with pytest.raises(InputError, match=r"list\.txt:2: no such model file"):
        find_models([tmp_path / "list.txt"])
    (knapsack.parent / "knapsack.lp").touch()
    with pytest.raises(InputError, match="two models are called 'knapsack'"):
        find_models([knapsack.parent])


@pytest.mark.parametrize("path", sorted(BENCHMARKS.glob("*.toml")), ids=lambda path: path.name)
def test_the_committed_studies_load(path, knapsack, monkeypatch):
    monkeypatch.setenv("EARLIER_PYTHON", sys.executable)
    study = replace(read_study(path), models=[knapsack])
    runs = [key.configuration for key in Agenda(study, None).run_keys() if key.configuration]
    assert runs == list(study.configurations) * len(study.seeds)
