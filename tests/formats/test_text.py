import os
import stat

import pytest

from hybrid import InputError, InputWarning
from hybrid._formats.atomic import ensure_writable, write_whole
from hybrid._formats.json_text import parse_json
from hybrid._formats.text import decode, read_bytes
from hybrid._problem import limits

TEXT = "ID,Name\n1,Prüfung – Gerät\n"  # noqa: RUF001


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be"])
def test_unicode_in_any_dress(encoding, mark, line_end):
    assert decode((mark + TEXT.replace("\n", line_end)).encode(encoding), "f") == TEXT


@pytest.mark.parametrize(
    ("name", "code_page"),
    [
        ("Prüfung", "cp1252"),
        ("Café à côté, 5 €", "cp1252"),
        ("Größe ändern", "cp1252"),
        ("Instalação elétrica", "cp1252"),
        ("Łączenie części, wyłącznik", "cp1250"),
        ("Prüfung und Gerät", "mac_roman"),
        ("Монтаж оборудования и проверка насоса", "cp1251"),
        ("Задача 1", "cp1251"),
        ("安装设备并检查水泵", "gb18030"),
        ("펌프 점검 및 배관 설치", "cp949"),
        ("ポンプの点検と配管の取り付け", "cp932"),
    ],
)
def test_a_legacy_code_page_is_guessed_aloud(name, code_page):
    text = f"ID,Name,Duration\n1,{name},3\n"
    with pytest.warns(InputWarning, match="--encoding"):
        assert decode(text.encode(code_page), "f") == text


def test_one_stray_byte_does_not_spoil_utf8():
    with pytest.warns(InputWarning, match="a few bytes"):
        assert decode("Größe, ".encode() + "Café".encode("cp1252"), "f") == "Größe, Café"


def test_a_named_encoding_is_obeyed():
    assert decode("č".encode("cp1250"), "f", encoding="cp1250") == "č"
    with pytest.raises(InputError, match="line 2: not valid utf-8"):
        decode(b"a\n\xe8b", "f", encoding="utf-8")
    with pytest.raises(InputError, match="no text encoding"):
        decode(b"a", "f", encoding="latin-99")


@pytest.mark.parametrize(("data", "cause"), [(b"\x89PNG\0\0\1\2\0\0x", "not a text"), (b" \r\n", "empty")])
def test_what_is_not_text(data, cause):
    with pytest.raises(InputError, match=cause):
        decode(data, "f")


def test_files_that_cannot_be_read(tmp_path):
    with (tmp_path / "huge.json").open("wb") as file:
        file.truncate(limits.MAX_FILE_BYTES + 1)
    for name, cause in [("huge.json", "limit of 256 MB"), ("hug.json", "mean 'huge.json'"), (".", "folder")]:
        with pytest.raises(InputError, match=cause):
            read_bytes(tmp_path / name)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"a": {"b": 1},\n "b": "\\"{",\n "a": 2}', "line 3: the key 'a' is a duplicate"),
        ('{"a":\n NaN}', "line 2: NaN"),
        ('{"a": [1,\n 2', "line 2.*cut off"),
        ('{"a": "b', "cut off"),
        ('{"a": [1,]}', "no comma"),
        ("{\n// note\n}", "line 2.*comments"),
        ("\n[" + "9" * 5000 + "]", "line 2: a number is too large"),
        ("[" * 200_000, "too deeply"),
    ],
    ids=range(8),
)
def test_bad_json(text, message):
    with pytest.raises(InputError, match=message):
        parse_json(text, "f")


def test_a_failed_write_leaves_the_old_file_and_no_draft(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    (path := tmp_path / "out.json").write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match="No space"):
        write_whole(path, "new")
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("out.json", "old")]


def test_a_write_keeps_links_and_permissions(tmp_path):
    (real := tmp_path / "real").write_text("old")
    real.chmod(0o600)
    (link := tmp_path / "link").symlink_to(real)
    write_whole(link, "new")
    assert (link.is_symlink(), real.read_text(), stat.S_IMODE(real.stat().st_mode)) == (True, "new", 0o600)


def test_an_input_is_known_by_any_of_its_names(tmp_path):
    (source := tmp_path / "in").write_text("x")
    (tmp_path / "soft").symlink_to(source)
    (tmp_path / "hard").hardlink_to(source)
    for name in ("soft", "hard", f"../{tmp_path.name}/in"):
        with pytest.raises(InputError, match="input file"):
            ensure_writable(tmp_path / name, inputs=[source])
