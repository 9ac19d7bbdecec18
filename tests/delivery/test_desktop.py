"""The QGIS desktop, under Xvfb."""


def test_a_run_from_the_toolbox_puts_styled_layers_on_the_canvas(profile, tmp_path):
    found = profile.desktop("toolbox.py", tmp_path)
    assert found["layers"] == [
        ["Ranked wells", "RuleRenderer"],
        ["Estimation mesh", "categorizedSymbol"],
        ["Error variance", "singlebandpseudocolor"],
    ]
    assert set(found["labels"]) <= set(found["selected"])
    assert len(found["labels"]) > 0.8 * len(found["selected"]) > 10
