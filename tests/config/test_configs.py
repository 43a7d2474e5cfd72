import re
import sys

import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

from slfvrun.config.case import case_from_json
from slfvrun.config.experiment import load_experiment, read_experiment
from slfvrun.config.parser import parse
from slfvrun.config.shipped import shipped_configs
from slfvrun.errors import InputError
from slfvrun.slurm.settings.section import check_slurm_section, read_settings, section_of
from tests.support import CLEAN, DATA

TEXT = CLEAN.read_text()


def load(text, *overrides):
    return check_slurm_section(read_experiment("clean", parse(text, "clean.yaml"), overrides))


def numbers(experiment):
    return experiment.seed, [
        (case.key, case.replicates, case.analysis) for case in experiment.cases
    ]


EXPECTED = numbers(load(TEXT))


@pytest.mark.parametrize("path", sorted((DATA / "inputs" / "same").iterdir()), ids=lambda p: p.stem)
def test_samples_that_mean_the_same(path):
    assert numbers(load_experiment(path)) == EXPECTED


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be"])
def test_encodings_and_line_ends(tmp_path, encoding, end):
    (path := tmp_path / "a.yaml").write_bytes(
        f"\ufeff# é\n{TEXT}".replace("\n", end).encode(encoding)
    )
    assert numbers(load_experiment(path)) == EXPECTED


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("  ", "\u00a0\u00a0"),
        ("theta: 200", "theta:\u202f200\u200b\t# rate"),
        (" ", "\u00a0"),
        (": ", ":\t"),
        ("\n", "\t\n\t\n\t# a note\n"),
        ("\n", "\u200b\n\ufeff"),
        ("replicates", "repli\u00adcates"),
        ("theta: 200", "theta\u00a0: 200\u00a0\nx-a: &a 1\nx-b: &a 2"),
        ("0.05", "1\u00a0/\t20"),
        (TEXT, f"```yaml\n{TEXT}```\n"),
        ("0.05", "'0.05'"),
        ("0.05", "“5E−2”"),
        ("0.05", ".050"),
        ("200", "+2_00."),
        ("n: 2", "N: 2.0"),
        ("rare_extreme", "RARE EXTREME"),
        ("theta: 200", "intensity: 40/7"),
        ("  step: 0.05\n", "domain.step: 0.05\n"),
        ("domain:\n", "x-box: &box {Width: 99, height: 1}\ndomain:\n  <<: *box\n"),
        ("seed: 10", "---\nseed: 10\nstop: Barrier\nrecord: {types: NO}\nanalysis:"),
    ],
)
def test_other_ways_to_type_the_same(old, new):
    assert old in TEXT
    assert numbers(load(TEXT.replace(old, new))) == EXPECTED


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("duplicate-key", ":13: replicates is given twice"),
        ("misspelt-key", ":2: replicats: unknown key; did you mean replicates?"),
        ("two-rates", ":13: intensity: theta and intensity conflict"),
        (
            "off-lattice",
            ":7: domain.step: width = 6 is not a whole multiple of 0.07; try 0.0625 or 0.1",
        ),
        ("small-margin", ":6: domain.margin: 0.5 is less than half the largest event"),
        ("decimal-comma", ":7: domain.step: 0,05 has a comma; write 0.05"),
        ("cp1252-comment", ": this is not UTF-8 text; save the file as UTF-8"),
        ("tab-indent", ":4: a tab is used to indent"),
        ("empty", ": the file is empty"),
        ("huge", ":5: domain.height: 4e12 gives 8e+13 rows at step 0.05, past the limit"),
    ],
)
def test_samples_that_are_refused(name, message):
    with pytest.raises(InputError, match=re.escape(f"{name}.yaml{message}")):
        load_experiment(DATA / "inputs" / "refused" / f"{name}.yaml")


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("theta=.inf", "not a finite number"),
        ("theta=nan", "not a finite number"),
        ("theta=1/0", "not a finite number"),
        ("theta=1e999", "past the limits"),
        ("theta=yes", "not a finite number"),
        ("theta=1:30", "not a finite number"),
        ("theta=0x10", "not a finite number"),
        ("theta=-2", "greater than 0"),
        ("theta=[1, 2]", "list them under `sweep`"),
        ("theta=!!python/name:os.system", "tags are not supported"),
        ("replicates=2.5", "whole number"),
        ("replicates=1,616", "write 1616"),
        ("replicates=1e9", "past the limit"),
        ("replicates", "expected a key and a value"),
        ("seed=-1", "at least 0"),
        ("domain={step: 0,05}", "write 0.05"),
        ("domain.step=null", "step is missing"),
        ("domain={step:0.1}", "space after the colon"),
        ("domain.boundary=periodc", "did you mean periodic"),
        ("domain={boundary: periodic, height: 0.2}", "wrap onto itself"),
        ("shapes={kind: square, a: 0.09}", "can never advance"),
        ("shapes={kind: square, n: 3}", "shapes.n: unknown key"),
        ("shapes={kind: mixture, weights: [0, 0]}", "every weight is 0"),
        ("shapes={kind: mixture, weights: [0,5, 1,5]}", "decimal comma"),
        ("shapes={kind: uniform, width: [0.3, 0.1], aspect: 1}", "in that order"),
        ("stop={time: 1e12}", "the box is full"),
        ("stop=500", "choose from barrier, bulk"),
        ("record.front_rows=[5, 101]", "0 to 100"),
        ("record.front_interval=1e-9", "front samples are past the limit"),
        ("record.probe_spacing=0.07", "try 0.05"),
        ("analysis.windows.speed=[5, 1]", "window is empty"),
        ("sweep.shapes.n=[2, 2.0]", "comes twice"),
        ("sweep.shapes.n=[2, 9]", "(in case n=9)"),
        ("sweep.shapes=[{n: 9}]", "(in case shapes={n: 9})"),
        ("sweep.replicates=[1, 2]", "share their replicates"),
        ("sweep.seed=[1, 2]", "holds for the whole file"),
        ("slurm.time=1h", "SLURM cannot read"),
        ("slurm.options.array=0-3", "sets this option itself"),
        ('slurm.partition="a\\nrm x"', "one line"),
    ],
)
def test_bad_values_are_named(setting, message):
    with pytest.raises(InputError, match=re.escape(message)) as refusal:
        load(TEXT, setting)
    assert str(refusal.value).startswith(("overrides[", "clean.yaml:"))


LAUGHS = "x-0: &a0 [1, 1]\n" + "".join(
    f"x-{k + 1}: &a{k + 1} [{f'*a{k}, ' * 9}]\n" for k in range(9)
)
MANY = str(list(range(1, 200)))


@pytest.mark.parametrize(
    ("extra", "message"),
    [
        (LAUGHS, "50,000 values"),
        ("x-a: " + "[" * 5000, "20 levels"),
        ("a." * 400 + "a: 1", "20 levels"),
        ("x-a: &a [*a]", "inside its own anchor"),
        ("x-a: *a", r":13: \*a needs a complete &a"),
        ('x-a: "\\U00110000"', ":13: an escape names no character"),
        ('x-a: "\\UFFFFFFFF"', ":13: an escape names no character"),
        ("x-a: \a", ":13: there is a control character"),
        ("cases: {a\tb: }", "spaces in place of any tabs"),
        (f"sweep: {{theta: {MANY}, shapes.a: {MANY}, domain.width: {MANY}}}", "limit of 1,000"),
        ("#" * 300_000, "256 KiB"),
        ("Theta: 3", "theta is given twice"),
        ("---\nseed: 1", "second document"),
        (
            "cases: {a: {domain: {width: 5e4, height: 5e4}, record: {probe_rows: 100000}}}",
            "keep less under `record`",
        ),
    ],
    ids=lambda value: value[:20],
)
def test_limits(tmp_path, extra, message):
    (path := tmp_path / "a.yaml").write_text(TEXT + extra)
    with pytest.raises(InputError, match=message):
        load_experiment(path)


@pytest.mark.parametrize("encoding", ["cp1252", "utf-16-le", "utf-16-be", "utf-32"])
def test_no_other_encoding_is_guessed(tmp_path, encoding):
    text = f"# été\n{TEXT}" if encoding == "cp1252" else TEXT
    (path := tmp_path / "a.yaml").write_bytes(text.encode(encoding))
    with pytest.raises(InputError, match="save the file as UTF-8"):
        load_experiment(path)


SPACED = 'cut -d"\t" a\u00a0b \t c\u202fd'
UNSEEN = "sed s/\ufeff// a\u00adb “c”"


@pytest.mark.parametrize(
    ("written", "text"),
    [
        (f"\t{SPACED}\t# a note", SPACED),
        (f"\n\u00a0\u00a0\u00a0- {SPACED}", SPACED),
        (f" ['{SPACED} {UNSEEN}']", f"{SPACED} {UNSEEN}"),
        ("\n  - module load python".replace(" ", "\u00a0"), "module load python"),
        (' "“a\tb”"', "“a\tb”"),
        (f" |\n    cat <<-E\n    \t{SPACED}\n    {UNSEEN}\n", f"cat <<-E\n\t{SPACED}\n{UNSEEN}"),
    ],
)
def test_shell_lines_stay_as_they_were_written(written, text):
    assert read_settings(section_of(load(f"{TEXT}slurm:\n  setup:{written}"))).setup == (text,)


def test_names_and_options_stay_as_they_were_written():
    extra = f"cases:\n  Fig.\u00a01\u00a0:\nslurm:\n  mem: 4\u00a0GB\n  comment: {SPACED}"
    experiment = load(TEXT + extra, f"slurm.setup={SPACED}", "theta=2\u202f000")
    (case,) = experiment.cases
    assert (case.name, case.simulation.model.habitat.theta) == ("Fig.\u00a01", 2000)
    slurm = read_settings(section_of(experiment))
    assert (dict(slurm.options), slurm.setup) == ({"mem": "4G", "comment": SPACED}, (SPACED,))


def test_cases_and_sweeps_combine_in_order_and_keep_their_types():
    extra = "cases: {No: , '010': {intensity: 2}}\nsweep: {shapes.n: [3, 2], domain: {step: [0.1]}}"
    cases = load(TEXT + extra).cases
    assert [case.name for case in cases] == [
        f"{a},n={n},step=0.1" for a in ("No", "010") for n in (3, 2)
    ]
    assert repr(cases[0].swept) == "{'shapes.n': 3, 'domain.step': 0.1}"
    assert [case.simulation.model.habitat.theta for case in cases] == [200, 200, 70, 70]


def test_set_beats_cases_and_narrows_a_sweep():
    extra = "cases: {a: {theta: 5}}\nsweep: {shapes.n: [3, 4]}"
    narrowed = load(TEXT + extra, "theta=200", "Shapes.N=2")
    assert (numbers(narrowed), narrowed.cases[0].name) == (EXPECTED, "a,n=2")
    assert len(load(TEXT + extra, "shapes={a: 0.1}").cases) == 2


def test_a_case_is_not_swept_over_what_it_settles():
    cases = "cases: {a: , b: {shapes.n: 1}, c: {shapes: {kind: mixture, weights: [1, 1]}}}"
    found = load(f"{TEXT}{cases}\nsweep: {{shapes.n: [2, 3]}}").cases
    assert [(case.name, case.config["shapes"].get("n")) for case in found] == [
        ("a,n=2", 2),
        ("a,n=3", 3),
        ("b", 1),
        ("c", None),
    ]


def test_changing_the_kind_keeps_only_the_keys_that_it_takes():
    (case,) = load(TEXT, "shapes.kind=square").cases
    assert case.config["shapes"] == {"kind": "square", "a": 0.2}
    assert case.key == load(TEXT, "shapes.n=1").cases[0].key


@pytest.mark.parametrize("name", shipped_configs())
def test_shipped_configs_load_and_their_resolved_form_means_the_same(name):
    for case in load_experiment(shipped_configs()[name]).cases:
        assert case_from_json(case.to_json()) == case


@pytest.mark.parametrize("name", ["setting1", "setting2", "setting3"])
def test_the_defaults_at_the_papers_size_are_the_papers(name):
    for case in load_experiment(shipped_configs()[name], {"record": None, "analysis": None}).cases:
        assert case.config["record"]["front_interval"] == 2
        assert case.config["analysis"]["probes"] == {"first": 0.3, "spacing": 0.5}


@given(
    st.integers(1, 10**6),
    st.integers(0, 6),
    st.sampled_from(["{m}e-{k}", "{m}/1e{k}", "'0{m}E-0{k}'", "{d:f}"]),
)
def test_every_spelling_of_a_number_is_exact(mantissa, shift, pattern):
    typed = pattern.format(m=mantissa, k=shift, d=mantissa / 10**shift)
    assert (
        load(TEXT, f"theta={typed}").cases[0].simulation.model.habitat.theta * 10**shift == mantissa
    )


def loads_or_is_refused(text, *overrides):
    try:
        cases = load(text, *overrides).cases
    except InputError as refusal:
        assert str(refusal).startswith(("clean.yaml", "overrides[", "the override"))
    else:
        assert all(case_from_json(case.to_json()) == case for case in cases)


@settings(max_examples=400)
@given(
    st.integers(0, len(TEXT)),
    st.integers(0, 6),
    st.text("01e.,-/:[]{}&*!#'\" \t\n<a\x00é?|>%", max_size=6),
)
def test_a_mangled_file_loads_or_is_refused_cleanly(start, length, inserted):
    loads_or_is_refused(TEXT[:start] + inserted + TEXT[start + length :])


WORDS = st.from_regex(
    "kind|a|n|time|first|width|height|sizes|weights|all|none|bulk|square|uniform|per_decade",
    fullmatch=True,
)
VALUES = st.recursive(
    st.none() | st.booleans() | st.integers(-1, 9) | st.floats() | WORDS | st.text(max_size=3),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(WORDS, inner, max_size=3),
    max_leaves=5,
)
KEYS = st.sampled_from(
    [
        *("seed", "domain", "domain.width", "domain.step", "domain.margin", "intensity", "shapes"),
        *("shapes.a", "stop", "stop.time", "record", "record.profiles", "record.front_times"),
        *("record.front_rows", "record.probe_rows", "analysis.probes", "analysis.windows.lag"),
        *(
            "cases",
            "cases.a.shapes",
            "sweep",
            "sweep.stop",
            "sweep.shapes",
            "slurm",
            "slurm.options",
        ),
    ]
)


@settings(max_examples=600)
@given(KEYS, VALUES)
def test_any_value_at_any_key_loads_or_is_refused_cleanly(key, value):
    typed = yaml.safe_dump([value], default_flow_style=True, width=sys.maxsize).strip()[1:-1]
    loads_or_is_refused(TEXT, f"{key}={typed}")
