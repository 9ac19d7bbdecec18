"""Each tutorial's commands, run as they are printed, and the figures that it quotes."""

import numpy as np

from wellrank.core import load_variograms

from harness import Layer


def test_queretaro(profile, tmp_path):
    text = profile.follow("tutorial-queretaro.md", tmp_path)
    [model] = load_variograms(tmp_path / "joint.json")
    assert f"nugget is {model.nugget:.2f} and the sill {model.sill:.2f}" in text
    assert model.nugget > model.sill / 2
    ranks = Layer(tmp_path / "study_ranks.gpkg")
    differs = np.abs(ranks["rank"] - ranks["published_rank"]) > 0
    assert set(ranks["rank"][differs]) <= {15, 16}
    assert (np.diff(Layer(tmp_path / "errors.csv")["mean_se"]) < 0).all()
    ours, theirs = Layer(tmp_path / "sites.gpkg"), Layer(tmp_path / "study_sites.gpkg")
    assert sorted(theirs.texts("well")) == [f"P{i}" for i in range(1, 8)]
    falls = ours["pct_total"][-1], theirs["pct_total"][-1]
    assert "by {:.1f}%, and the study's by {:.1f}%".format(*falls) in text
