import pytest

import cglseq
from cglseq import InputError
from support.saved_files import delimited, save


def matrix(name):
    return delimited([["", name, "B"], [name, -1, 5], ["B", 7, -1]], ";")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
def test_unicode(tmp_path, encoding):
    assert cglseq.read(save(tmp_path, matrix("Süd 北").encode(encoding))).names == ("Süd 北", "B")


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Größe", "cp1252"),
        ("Año – 1", "cp1252"),
        ("é", "cp1252"),
        ("Łódź", "cp1250"),
        ("Рулон Новый", "cp1251"),
        ("コイル表", "cp932"),
        ("코일 번호", "cp949"),
        ("镀锌钢卷", "gb18030"),
    ],
)
def test_code_pages_are_guessed_with_a_notice(tmp_path, name, encoding):
    with pytest.warns(UserWarning, match=f"read as {encoding}.*--encoding"):
        assert cglseq.read(save(tmp_path, matrix(name).encode(encoding))).names[0] == name


@pytest.mark.filterwarnings("error")
def test_the_option_settles_the_code_page(tmp_path):
    path = save(tmp_path, matrix("Kč").encode("cp1250"))
    assert cglseq.read(path, encoding="cp1250").names[0] == "Kč"
    for wrong in ("utf-8", "klingon", "rot13"):
        with pytest.raises(InputError, match=wrong):
            cglseq.read(path, encoding=wrong)


def test_the_rules_tell_the_code_page_of_a_table(tmp_path):
    rules = {"category": {"grade": {"pairs": [{"from": "měkká", "to": "b", "forbidden": True}]}}}
    path = save(tmp_path, "coil;grade\n1;měkká\n2;b\n".encode("cp1250"))
    with pytest.warns(UserWarning, match="cp1250"):
        assert cglseq.read(path, rules=rules).why_forbidden(0, 1)


def test_a_stray_byte_does_not_garble_the_rest(tmp_path):
    content = matrix("Dîmé-Reçmügâ").encode().replace(b"\nB", b"\nB\xeb")
    with pytest.raises(InputError, match="line 3: not readable as UTF-8"):
        cglseq.read(save(tmp_path, content))


def test_look_alike_spellings_are_one_name(tmp_path):
    text = matrix("Sü d").replace("Sü d", "Su\u0308\u00a0d", 1)
    assert cglseq.read(save(tmp_path, text)).names == ("Sü d", "B")


def test_binary_and_missing_files(tmp_path):
    with pytest.raises(InputError, match="not a text file"):
        cglseq.read(save(tmp_path, b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256))))
    for path in (tmp_path / "absent.txt", tmp_path):
        with pytest.raises(InputError, match="cannot be read"):
            cglseq.read(path)
