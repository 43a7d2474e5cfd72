from PIL import Image

from tests.support import CLEAN, slfvrun


def test_snapshots(tmp_path):
    def colours(name, *options):
        slfvrun("snapshot", CLEAN, "--out", tmp_path / name, *options)
        counts = Image.open(tmp_path / name).convert("RGB").getcolors(10**6)
        return {colour for count, colour in counts if count > 500}

    blue, orange = (0, 114, 178), (230, 159, 0)
    assert {blue, orange} <= colours("a.png", "--front", "--zoom", 4, "--time", 40)
    assert len(colours("b.png", "--types")) > 6
    assert colours("c.gif", "--frames", 5, "--zoom", "2:5,-1:1")
    assert Image.open(tmp_path / "c.gif").n_frames == 5
