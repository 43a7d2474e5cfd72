"""A blob comes back as it was stored, or not at all."""

import json
import os
import shutil

import pytest

from slfvrun.errors import SlfvError
from slfvrun.store.blobs import read_blob, write_blob
from slfvrun.store.layout import ExperimentFolder
from tests.cli.in_process import aggregated, invoke
from tests.support import only_shard

ABC = "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad"  # FIPS 180-2's example


@pytest.fixture
def folder(tmp_path):
    folder = ExperimentFolder(tmp_path / "here")
    assert write_blob(folder, b"abc") == ABC
    return folder


def test_a_blob_is_written_once(folder):
    (path,) = folder.blobs.iterdir()
    inode = path.stat().st_ino
    write_blob(folder, b"abc")
    assert [(each.name, each.stat().st_ino) for each in folder.blobs.iterdir()] == [(ABC, inode)]
    assert read_blob(folder, ABC) == b"abc"


@pytest.mark.parametrize(
    ("left", "fault"), [(None, "missing"), (b"", "damaged"), (b"abd", "damaged")]
)
def test_a_lost_blob_is_named_and_can_be_written_again(folder, left, fault):
    path = folder.blobs / ABC
    path.unlink()
    if left is not None:
        path.write_bytes(left)
    with pytest.raises(SlfvError, match=f"{ABC} is {fault}.*copy it"):
        read_blob(folder, ABC)
    write_blob(folder, b"abc")
    assert read_blob(folder, ABC) == b"abc"


def test_a_pipe_in_a_blobs_place_does_not_hang(folder):
    (folder.blobs / ABC).unlink()
    os.mkfifo(folder.blobs / ABC)
    with pytest.raises(SlfvError, match="is a pipe"):
        write_blob(folder, b"abc")


def test_only_a_digest_names_a_blob(folder):
    with pytest.raises(ValueError, match="not a SHA-256"):
        read_blob(folder, f"../blobs/{ABC}")


def test_joined_folders_have_the_blobs_of_both(folder, tmp_path):
    there = ExperimentFolder(tmp_path / "there")
    digests = [write_blob(there, content) for content in (b"abc", b"")]
    shutil.copytree(there.path, folder.path, dirs_exist_ok=True)
    assert [read_blob(folder, digest) for digest in digests] == [b"abc", b""]


def test_a_blob_is_never_taken_for_a_shard(undisturbed, results, caplog):
    folder, shard = ExperimentFolder(results / "clean"), only_shard(results)
    half = shard.read_bytes()[:5000]
    digest = write_blob(folder, half)
    (abandoned := folder.blobs / ".unknown.0.partial").touch()
    os.utime(abandoned, (0, 0))
    assert folder.shard_files() == [shard]
    assert not json.loads(invoke("status", results, "--json"))["unusable_shards"]
    assert "Nothing to run" in invoke("simulate", results)
    assert aggregated(results) == undisturbed[1]
    assert "not used" not in caplog.text
    assert read_blob(folder, digest) == half
    assert not abandoned.exists()
