import subprocess
import sys


def test_a_damaged_cache_of_compiled_code_is_survived(tmp_path):
    (tmp_path / "kernel.py").write_text(
        "from slfvrun.engine.jit import entry_point\nprint(entry_point(lambda x: x + 1)(1))"
    )
    options = {"env": {"XDG_CACHE_HOME": str(tmp_path)}, "cwd": tmp_path, "text": True}
    assert subprocess.check_output([sys.executable, "kernel.py"], **options) == "2\n"
    (index,) = tmp_path.rglob("*.nbi")
    index.write_bytes(b"")
    assert subprocess.check_output([sys.executable, "kernel.py"], **options) == "2\n"
