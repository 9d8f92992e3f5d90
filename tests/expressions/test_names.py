from adomian.expressions.names import spelled, unused_name


def test_one_spelling_for_each_name():
    assert set(map(spelled, ["K_M", "K_{M}", "K[M]", r"K_\mathrm{M}", "$K_M$"])) == {"K_M"}
    assert [spelled(name) for name in ("γ₀", r"\varphi", "T_∞", "T∞")] == ["gamma_0", "phi", "T_inf", "T_inf"]


def test_an_unused_name():
    assert unused_name("k", {"a"}) == "k"
    assert unused_name("k", {"k", "k_1"}) == "k_2"
    assert [unused_name(["f", "h"], taken) for taken in ({"f"}, {"f", "h"})] == ["h", "f_1"]
