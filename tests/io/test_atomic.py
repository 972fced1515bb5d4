"""Files are replaced whole, through links, and for the same readers."""

import os
import stat
from pathlib import Path

import pytest

import relayflow as rf
from relayflow._cli import main
from relayflow._io.atomic import replacing

COMMAND = ["outage", "--nodes=3", "--rate=1", "--snr-db=0"]


def mode(path):
    return stat.S_IMODE(os.stat(path).st_mode)


@pytest.fixture(autouse=True)
def usual_umask():
    before = os.umask(0o022)
    yield
    os.umask(before)


@pytest.mark.parametrize("flag", ["--out", "--plot", "--checkpoint"])
@pytest.mark.parametrize(("leads_to", "cause"), [("gone/c", "no folder"), (None, "loop")])
def test_a_link_to_nowhere_is_refused_before_the_run(
    tmp_path, capsys, monkeypatch, flag, leads_to, cause
):
    link = tmp_path / ("c.png" if flag == "--plot" else "c.json")
    link.symlink_to(leads_to or link.name)
    monkeypatch.setattr("relayflow._runs.driver._complete", pytest.fail)
    assert main([*COMMAND, flag, str(link)]) == 1
    assert cause in capsys.readouterr().err
    assert list(tmp_path.iterdir()) == [link]


def test_a_link_to_a_new_file_is_followed_and_kept(tmp_path):
    (tmp_path / "store").mkdir()
    (tmp_path / "c.json").symlink_to("store/first.json")
    assert main([*COMMAND, "--out", str(tmp_path / "c.json")]) == 0
    assert (tmp_path / "c.json").is_symlink()
    assert list(rf.OutageCurves.load(tmp_path / "store" / "first.json")) == ["fo", "gls"]
    assert mode(tmp_path / "c.json") == 0o644


@pytest.mark.parametrize("access", [0o600, 0o640, 0o400, 0o664])
def test_a_file_never_has_more_readers_than_it_had(tmp_path, monkeypatch, access):
    def watched(*arguments, **options):
        descriptor = create(*arguments, **options)
        modes.append(mode(descriptor))
        return descriptor

    path, create, modes = tmp_path / "private", os.open, []
    path.write_text("old")
    path.chmod(access)
    os.utime(path, (0, 0))
    monkeypatch.setattr(os, "open", watched)
    with replacing(path) as file:
        modes.append(mode(file.name))
        file.write(b"new")
    assert modes == [0o600, access]
    assert (path.read_text(), mode(path), path.stat().st_mtime > 0) == ("new", access, True)


@pytest.mark.parametrize("may_keep", [True, False])
def test_a_group_keeps_its_file_and_no_other_gains_it(tmp_path, monkeypatch, may_keep):
    def refused(*_):
        raise PermissionError

    others = [4321] if os.geteuid() == 0 else sorted(set(os.getgroups()) - {os.getegid()})
    if not others:
        pytest.skip("the user is in one group only")
    path = tmp_path / "shared"
    path.touch(0o640)
    os.chown(path, -1, others[0])
    if not may_keep:
        monkeypatch.setattr(os, "chown", refused)
    with replacing(path) as file:
        file.write(b"new")
    assert (path.stat().st_gid == others[0], mode(path)) == (may_keep, 0o640 if may_keep else 0o600)


def test_a_file_that_is_held_for_a_moment_is_replaced(tmp_path, monkeypatch):
    def held_once(*paths):
        monkeypatch.undo()
        raise PermissionError

    monkeypatch.setattr(os, "replace", held_once)
    with replacing(tmp_path / "held") as file:
        file.write(b"new")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["new"]


def test_a_read_only_target_on_windows_leaves_no_temporary_file(tmp_path, monkeypatch):
    def unless_read_only(action):
        def strict(*paths):
            if not mode(Path(paths[-1])) & 0o200:
                raise PermissionError
            action(*paths)

        return strict

    path = tmp_path / "kept"
    path.write_text("old")
    path.chmod(0o444)
    monkeypatch.setattr(os, "replace", unless_read_only(os.replace))
    monkeypatch.setattr(Path, "unlink", unless_read_only(Path.unlink))
    with pytest.raises(PermissionError), replacing(path) as file:
        file.write(b"new")
    assert [each.read_text() for each in tmp_path.iterdir()] == ["old"]
