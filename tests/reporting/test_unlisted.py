import shutil

from matplotlib.figure import Figure

from slfvrun.reporting.unlisted import unlisted_outputs
from tests.support import DATA

OLD_REPORT = DATA / "report" / "0.1.0"  # a few of the files that it wrote for the stored study


def test_the_first_versions_files_are_known_by_name_and_content(tmp_path):
    folder = shutil.copytree(OLD_REPORT, tmp_path / "results")
    ours = set(folder.glob("*/*"))
    assert {path.suffix for path in ours} == {".png", ".pdf", ".tex"}
    for path in ours:
        shutil.copy(path, path.with_stem(f"{path.stem}_for_my_paper"))
    figure = Figure()
    figure.add_subplot()
    figure.savefig(folder / "figures" / "growth.png", dpi=160)
    figure.savefig(folder / "figures" / "growth.pdf")
    (folder / "figures" / "lag.png").write_bytes(b"Software\0Matplotlib, but no picture")
    (folder / "figures" / "width.pdf").mkdir()
    (folder / "latex" / "kpz.tex").write_text("\\begin{tabular}{l}\nmine\n\\end{tabular}\n")
    assert set(unlisted_outputs(folder)) == ours
