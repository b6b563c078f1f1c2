"""Text is read as people save it, and writing output never destroys what the user had."""

import errno
import os
import resource
import stat
import subprocess
import sys
import threading

import pytest

from rca54sym import check_file
from rca54sym.cli import main
from rca54sym.files import read_text, write_whole

WRITE = "import sys; from rca54sym.files import write_whole; write_whole(sys.argv[1], 'new' * 999)"
NEW = "new" * 999


@pytest.fixture
def old(tmp_path):
    (tmp_path / "old").write_text("old")
    return tmp_path / "old"


@pytest.mark.parametrize("name", ["/dev/stdout", "/dev/fd/1", "link"])
def test_a_redirected_stream_is_continued(old, name):
    (old.parent / "link").symlink_to("/dev/stdout")
    with old.open("a") as log:
        subprocess.run([sys.executable, "-c", WRITE, old.parent / name], stdout=log, check=True)
        log.write("later")
    assert old.read_text() == "old" + NEW + "later"


@pytest.mark.parametrize("name", ["new/", "new/.", "old/", "", "missing/../old", "missing/a"])
def test_a_folder_is_no_file(old, name):
    with pytest.raises(ValueError, match="cannot write"):
        write_whole(f"{old.parent}/{name}", NEW)
    assert os.listdir(old.parent) == ["old"] and old.read_text() == "old"


def test_links_and_permissions_are_kept(old):
    soft, hard, dangling = (old.parent / name for name in ("soft", "hard", "dangling"))
    soft.symlink_to("old")
    old.chmod(0o640)
    write_whole(soft, "first, and longer")
    assert soft.is_symlink() and stat.S_IMODE(old.stat().st_mode) == 0o640
    os.link(old, hard)
    write_whole(hard, "second")
    assert old.read_text() == "second" and old.samefile(hard)
    dangling.symlink_to("made")
    write_whole(dangling, "third")
    assert (old.parent / "made").read_text() == "third"


def test_a_circle_of_links_is_refused(tmp_path):
    (tmp_path / "a").symlink_to("a")
    with pytest.raises(ValueError, match="cannot write"):
        write_whole(tmp_path / "a", NEW)
    assert (tmp_path / "a").is_symlink()


def test_a_read_only_file_is_refused(old):
    old.chmod(0o444)
    with pytest.raises(ValueError, match="read-only"):
        write_whole(old, NEW)
    assert old.read_text() == "old"


def test_a_pipe_stays_a_pipe(tmp_path):
    pipe, received = tmp_path / "pipe", []
    os.mkfifo(pipe)
    reader = threading.Thread(target=lambda: received.append(pipe.read_text()), daemon=True)
    reader.start()
    write_whole(pipe, NEW)
    reader.join(10)
    assert received == [NEW] and pipe.is_fifo()


@pytest.mark.parametrize("linked", [False, True])
def test_a_write_that_fails_halfway_leaves_the_old_file(old, linked):
    if linked:
        os.link(old, old.parent / "hard")
    done = subprocess.run(
        [sys.executable, "-B", "-c", WRITE, old],
        capture_output=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100)),
    )
    assert b"cannot write" in done.stderr
    assert old.read_text() == "old" and len(os.listdir(old.parent)) == 1 + linked


def test_the_state_file_is_not_overwritten(tmp_path, capsys):
    state, text = tmp_path / "state.json", '{"odd": [[[1]], [[1]]], "even": [[[1]], [[1]]]}'
    state.write_text(text)
    assert main(["export", "--state", str(state), "-o", str(state)]) == 2
    assert state.read_text() == text and "was read" in capsys.readouterr().err


@pytest.mark.parametrize("call", ["os.chown", "os.chmod", "os.fsync", "os.path.realpath"])
@pytest.mark.parametrize("number", [errno.ENOTSUP, errno.ENOSYS, errno.EINVAL])
def test_a_drive_that_lacks_a_call_is_written_to(old, monkeypatch, call, number):
    def unsupported(*arguments, **options):
        raise OSError(number, os.strerror(number))

    if os.getuid() == 0:
        os.chown(old, 1, 1)  # so that a new file would need another owner
    owner = old.stat().st_uid
    with monkeypatch.context() as patch:
        patch.setattr(call, unsupported)
        write_whole(old, NEW)
        write_whole(old.parent / "new", NEW)
    assert [path.read_text() for path in old.parent.iterdir()] == [NEW, NEW]
    assert old.stat().st_uid == owner


def statuses(path, text, encoding):
    path.write_bytes(text.encode(encoding))
    return [verdict.status for verdict in check_file(path, timeout=60)]


@pytest.mark.parametrize(
    ("encoding", "prose"),
    [("mac_roman", "Ångström, garçon, très"), ("cp1250", "Ťažký šťastný"), ("cp1251", "Ѓорѓи")],
)
def test_prose_in_any_code_page_does_no_harm(tmp_path, encoding, prose):
    manuscript = rf"{prose} \[ \rho = q_1 \] {prose} \[ 1 = 2 \]"
    assert statuses(tmp_path / "a.tex", manuscript, encoding) == ["proved", "refuted"]
    assert statuses(tmp_path / "a.txt", f"rho = q_1  # {prose}", encoding) == ["proved"]


@pytest.mark.parametrize("start", ["garçon", r"\usepackage[applemac]{inputenc}"])
def test_a_sign_is_not_taken_from_another_code_page(tmp_path, start):
    """MacRoman has π where Windows-1252 has the exponent ¹."""
    (status,) = statuses(tmp_path / "a.tex", rf"{start} \[ 2π = 2 \]", "mac_roman")
    assert status in ("refuted", "skipped")


def test_a_sign_in_an_unknown_code_page_gets_the_remedy(tmp_path):
    (tmp_path / "a.txt").write_bytes("rho ≤ 1  # garçon".encode("mac_roman"))
    assert "Save the file as UTF-8" in check_file(tmp_path / "a.txt")[0].reason


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_an_encoding_is_recognised(tmp_path, encoding):
    text = "% \\usepackage[applemac]{inputenc}\np_l² ± 1\n"
    (tmp_path / "a").write_bytes(text.encode(encoding))
    assert read_text(tmp_path / "a") == text


@pytest.mark.parametrize("data", [b"1=1\n1=2\0", b"1=1\n\0001=2", b"1=1\r\n1\0=2\n"])
def test_a_stray_nul_is_pointed_out(tmp_path, data):
    (tmp_path / "a").write_bytes(data)
    with pytest.raises(ValueError, match="line 2 has a NUL"):
        read_text(tmp_path / "a")
