"""Where compiled code is kept, and when it is trusted."""

import importlib.util
import os
import tempfile
from pathlib import Path
from types import SimpleNamespace

import pytest

from qcmine.jit import cache, cache_folder, settings
from qcmine.jit.machine import Code

CODE = Code("entry", "q", "q", b"machine code")
as_root = pytest.mark.skipif(os.geteuid() != 0, reason="only root can give a file away")


@pytest.fixture
def choose(tmp_path, monkeypatch):
    """Choose the folder afresh, with a home and a temporary folder of the test's own."""

    def choose(**environment):
        for name, value in {"QCMINE_CACHE": "", "XDG_CACHE_HOME": "", **environment}.items():
            monkeypatch.setenv(name, str(value))
        cache_folder.choose.cache_clear()
        return cache_folder.choose().folder

    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.chdir(tmp_path)
    settings.warn_once.cache_clear()
    yield choose
    cache_folder.choose.cache_clear()


def temporary(tmp_path):
    return tmp_path / f"qcmine-cache-{os.geteuid()}"


def test_the_cache_survives_a_race_and_damage_and_sees_a_change_to_a_callee(launch, tmp_path):
    for racer in [launch(), launch()]:
        assert racer.communicate()[0].startswith("1 1.5")
    assert launch().communicate() == ("1 1.5 cached\n", "")
    for file in (tmp_path / "cache").iterdir():
        os.truncate(file, 100)
    assert launch().communicate()[0] == "1 1.5 compiled\n"
    callee = tmp_path / "source/callee.py"
    callee.write_text(callee.read_text().replace("1", "2"))
    assert launch().communicate()[0] == "2 2.5 compiled\n"


def test_with_no_home_to_write_in_the_cache_goes_to_the_temporary_folder(launch):
    nowhere = {"QCMINE_CACHE": "", "XDG_CACHE_HOME": "", "HOME": os.devnull}
    output, warnings = launch(**nowhere).communicate()
    assert output == "1 1.5 compiled\n"
    assert warnings.count(f"{os.devnull} is not a folder") == 1
    assert launch(**nowhere).communicate() == ("1 1.5 cached\n", "")


@pytest.mark.parametrize("path", ["outer/cache", "link"])
@pytest.mark.parametrize(
    ("changed", "mode"),
    [("outer/cache", 0o777), ("outer/cache", 0o1777), ("outer/cache", 0o770), ("outer", 0o775)],
)
def test_a_folder_that_others_may_change_is_passed_over_with_the_reason(
    choose, tmp_path, caplog, path, changed, mode
):
    Path("outer").mkdir(0o755)
    Path("link").symlink_to("outer/cache")
    assert choose(QCMINE_CACHE=path) == tmp_path / "outer/cache"
    Path(changed).chmod(mode)
    assert choose(QCMINE_CACHE=path) == temporary(tmp_path)
    assert f"in {path}: other users may write to" in caplog.text


@as_root
@pytest.mark.parametrize("given_away", ["outer", "outer/cache", "link"])
def test_a_folder_parent_or_link_of_another_user_is_passed_over(choose, tmp_path, given_away):
    Path("link").symlink_to("outer/cache")
    assert choose(QCMINE_CACHE="link") == tmp_path / "outer/cache"
    os.lchown(given_away, 4242, -1)
    assert choose(QCMINE_CACHE="link") == temporary(tmp_path)


def test_a_sticky_parent_and_a_generous_umask_are_fine(choose, tmp_path):
    tmp_path.chmod(0o1777)
    before = os.umask(0)
    try:
        assert choose() == tmp_path / "home/.cache/qcmine"
        cache.save("kernel", CODE)
    finally:
        os.umask(before)
    assert cache.load("kernel") == CODE


def test_with_no_safe_folder_nothing_is_kept(choose, tmp_path):
    tmp_path.chmod(0o777)
    assert choose() is None
    cache.save("kernel", CODE)
    assert cache.load("kernel") is None
    assert not list(tmp_path.iterdir())


def test_the_default_folder_does_not_depend_on_the_current_one(choose, tmp_path):
    assert choose(XDG_CACHE_HOME=tmp_path / "xdg") == tmp_path / "xdg/qcmine"
    assert choose(XDG_CACHE_HOME="xdg") == tmp_path / "home/.cache/qcmine"
    assert choose(HOME="home") == temporary(tmp_path)


def replace_with_link(file):
    file.symlink_to(file.rename(file.with_name("elsewhere")))


def replace_with_pipe(file):
    file.unlink()
    os.mkfifo(file, 0o600)


@pytest.mark.parametrize(
    "change",
    [
        lambda file: file.chmod(0o664),
        replace_with_link,
        replace_with_pipe,
        pytest.param(lambda file: os.chown(file, 4242, -1), marks=as_root),
    ],
)
def test_only_a_private_file_is_loaded_and_any_other_is_replaced(choose, change):
    folder = choose()
    cache.save("kernel", CODE)
    change(folder / "kernel")
    assert cache.load("kernel") is None
    cache.save("kernel", CODE)
    assert cache.load("kernel") == CODE


def test_another_version_of_numba_has_other_files(tmp_path, monkeypatch):
    installed = Path(importlib.util.find_spec("numba").origin).with_name("_version.py").read_text()
    names = [cache.name_for(temporary, ())]
    spec = SimpleNamespace(origin=tmp_path / "__init__.py")
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: spec)
    for text in (installed, installed.replace('"version": "', '"version": "1')):
        (tmp_path / "_version.py").write_text(text)
        cache._numba_version.cache_clear()
        names.append(cache.name_for(temporary, ()))
    cache._numba_version.cache_clear()
    assert names[0] == names[1] != names[2]
