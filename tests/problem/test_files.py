import pytest

from adomian import AdomianError, Problem, load

TEXT = """title = "Müller’s pellet"
equation = "u'' = k·u"
conditions = ["u'(0) = 0", "u(1) = 1"]

[parameters]
k = -0.25
"""
CLEAN = Problem("u'' = k*u", "u'(0) = 0, u(1) = 1", title="Müller’s pellet", parameters={"k": "-1/4"})


@pytest.fixture
def loaded(tmp_path):
    def save_and_load(content):
        (path := tmp_path / "my problem-1.toml").write_bytes(
            content if isinstance(content, bytes) else content.encode()
        )
        return load(path)

    return save_and_load


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(loaded, encoding, line_end):
    assert loaded(TEXT.replace("\n", line_end).encode(encoding)) == CLEAN


@pytest.mark.parametrize(
    ("clean", "typed"),
    [
        ("equation", "Equations"),
        ("ü", "u\u0308"),
        ("title", "```toml\ntitle"),
        ("[parameters]", "[PARAMETERS]"),
        ("conditions", "boundary_conditions"),
        ("-0.25", '"-0.25"'),
        ("-0.25", "{ Value = −2.5e-1 }"),
        (" = ", "\u00a0=\u00a0"),
        ('"u(1) = 1"', "“u(1) = 1”"),
        ("\"u'' = k·u\"", "'''u'' = k \\cdot u'''"),
    ],
)
def test_ways_of_typing_a_file(loaded, clean, typed):
    assert loaded(TEXT.replace(clean, typed)) == CLEAN


def test_greek_keys_need_no_quotes(loaded):
    assert list(loaded(TEXT.replace("k", "γ₁")).parameters) == ["gamma_1"]


def test_decimals_keep_every_digit(loaded):
    assert loaded(TEXT.replace("-0.25", "0.1000000000000000000001")).values()["k"] * 10**22 == 10**21 + 1


@pytest.mark.parametrize(
    ("clean", "typed", "cause"),
    [
        ("k·u", r"\frac{k}{u}", "single quotes"),
        ("k·u", r"\gamma u", "single quotes"),
        ("\"u'' = k·u\"", "'u'' = k·u'", "prime ends a string"),
        ("-0.25", "0,25", "Write 0.25"),
        ("-0.25", "0.1 cm", "line 6"),
        ("-0.25", "1\nk = 2", "twice"),
        ("-0.25", "2020-01-01", "value of k"),
        ("-0.25", "inf", "finite"),
        ("-0.25", '"' + '\\"' * 12_000, "not valid TOML"),
        ("-0.25", "1e999999999", "limit"),
        ("-0.25", "9" * 5000, "limit"),
        ("-0.25", "[" * 10_000, "limit"),
        ("k = ", "k." * 20_000 + "k = ", "limit"),
        ("\n\n", "\n" * 1_000_000, "limit"),
    ],
    ids=lambda text: text[:20],
)
def test_bad_files(loaded, clean, typed, cause):
    with pytest.raises(AdomianError, match=f"(?s)my problem-1.toml: .*{cause}"):
        loaded(TEXT.replace(clean, typed))


@pytest.mark.parametrize("title", ["Гранула".encode("cp1251"), "颗粒".encode("gbk"), "ü ".encode() + b"\xfc"])
def test_other_code_pages_are_not_guessed(loaded, title):
    with pytest.raises(AdomianError, match="Save it as plain text in UTF-8"):
        loaded(b'title = "' + title + b'"')


def test_what_is_no_problem_file(loaded, tmp_path):
    with pytest.raises(AdomianError, match="not text"):
        loaded(b"PK\x03\x04\x00\x00\x81\x8d" + b"x" * 40)
    for path in (tmp_path, tmp_path / "absent.toml"):
        with pytest.raises(AdomianError, match="Cannot read"):
            load(path)
