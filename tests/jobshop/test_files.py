import contextlib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cglseq import jobshop
from cglseq._base.errors import InputError
from cglseq.jobshop._fjs import parse_fjs

SHOP = jobshop.Instance([[{0: 4, 2: 5}, {1: 3}], [{2: 2.5}]])
CLASSIC = "2 3 1.33\n2  2 1 4 3 5  1 2 3\n1  1 3 2.5\n"


@pytest.fixture
def read(tmp_path):
    def read_text(text, name="shop.fjs", encoding="utf-8", **options):
        (tmp_path / name).write_bytes(text.encode(encoding))
        return jobshop.read(tmp_path / name, **options)

    return read_text


@pytest.mark.parametrize(
    "text",
    [
        CLASSIC,
        "2 3\n2 2 0 4 2 5 1 1 3\n1 1 2 2.5",
        "# A shop\r\n2\t3\t1,33\r\n\r\n 2  2 1 4 3 5  1 2 3 # first\r\n1 1 3 2.5\r\n\x1a",
        "2 3\n2\n2 1 4 3 5\n1 2 3\n1\n1 3 2.5\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_every_spelling_gives_the_same_shop(read, text, encoding):
    assert read(text, encoding=encoding) == SHOP


def test_ambiguous_numbering_warns_unless_the_header_or_the_option_settles_it(read):
    with pytest.warns(UserWarning, match="first_machine"):
        assert read("1 3\n1 1 2 7").jobs == ((((1, 7),),),)
    assert read("1 3 1\n1 1 2 7").jobs == ((((1, 7),),),)
    assert read("1 3\n1 1 2 7", first_machine=0).jobs == ((((2, 7),),),)
    with pytest.raises(InputError, match="line 2: machine 3 is too high"):
        read(CLASSIC, first_machine=0)
    with pytest.raises(InputError, match="line 2: machine 0, but"):
        read("1 3\n1 1 0 7", first_machine=1)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("\n", "line 1: the file is empty"),
        ("2\n", "line 1: the line ends where the number of machines should follow"),
        ("1 2 3 4\n", "line 1: the header must have two or three numbers"),
        ("9999999999 3\n", "line 1: the number of jobs must be at most 10,000"),
        ("2 3\n1 1 3 7\n", "line 2: the file ends after 1 of its 2 jobs"),
        ("2 3\n2 1 3 7\n1 1 3 7\n", "line 2: job 1 of 2: operation 2 of 2: the line ends"),
        ("1 3\n1 1 3 7 9\n", "line 2: job 1 of 1: '9' follows its last operation"),
        ("1 3\n1 1 3 7\n\n1 1 3 7\n", "line 4: more than the 1 jobs"),
        ("1 3\n1 1 4 7\n", "line 2: .* a machine must be at most 3"),
        ("1 3\n1 1 1.5 7\n", "line 2: .* a machine must be a whole number"),
        ("1 3\n1 0\n", "line 2: .* its machines must be at least 1"),
        ("1 3\n1 2 3 7 3 8\n", "line 2: .* machine 3 is listed twice"),
        ("1 3\n1 1 3 -7\n", "line 2: .* a time must be at least 0"),
        ("1 3\n1 1 3 1_0\n", "line 2: .* expected a time, not '1_0'"),
        ("2 3\n1 1 0 7\n1 1 3 7\n", r"line 3: machine 0 \(line 2\) and machine 3"),
    ],
)
def test_errors_name_the_file_and_the_line(read, text, message):
    with pytest.raises(InputError, match=f"shop.fjs: {message}"):
        read(text)


def test_every_truncation_that_loses_a_number_is_refused(read):
    for length in range(CLASSIC.index("2.5") + 1):
        with pytest.raises(InputError, match=r"line \d"):
            read(CLASSIC[:length])


@pytest.mark.filterwarnings("ignore:.*first_machine")
@given(st.integers(0, len(CLASSIC)), st.integers(0, 4), st.text("0129 .-e\n#x", max_size=5))
def test_a_damaged_file_is_refused_or_gives_a_shop_that_solves(position, cut, patch):
    with contextlib.suppress(InputError):
        shop = parse_fjs(CLASSIC[:position] + patch + CLASSIC[position + cut :], "shop", None)
        assert jobshop.check(shop, jobshop.solve(shop, iterations=1)).feasible


def test_both_public_spellings_of_mk01_agree(public_data):
    folder = public_data / "jobshop"
    assert jobshop.read(folder / "mk01.fjs") == jobshop.read(folder / "mk01_zero_based.txt")


def test_written_instances_read_back_and_lose_nothing(tmp_path, samples):
    for name in ("a.fjs", "a.json"):
        jobshop.write(SHOP, tmp_path / name)
        assert jobshop.read(tmp_path / name) == SHOP
    assert (tmp_path / "a.fjs").read_text() == CLASSIC
    with pytest.raises(InputError, match="cannot hold priorities"):
        jobshop.write(jobshop.read(samples / "jobshop" / "orders.toml"), tmp_path / "a.fjs")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("due = 2", "dew = 2", r"\[\[orders\]\] number 2: unknown key 'dew'"),
        (
            "laser = 50",
            "laser = '50'",
            "feature 'cut': option 'shape': the time on machine 'laser'",
        ),
        ('"Ducts"', '"Shelves"', "job_names: 'Shelves' appears 2 times"),
        ("version = 1", "version = 2", "format version 2 needs a newer"),
        ("due = 2", "due = ", "not valid TOML: .*line 30"),
    ],
)
def test_errors_in_orders_name_their_place(read, samples, old, new, message):
    text = (samples / "jobshop" / "orders.toml").read_text()
    with pytest.raises(InputError, match=f"orders.toml: {message}"):
        read(text.replace(old, new), "orders.toml")
