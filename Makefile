# Each target first sets up its own environment in .venv.

PYTHON ?= python3
VENV ?= .venv
RESULTS ?= results

BIN := $(VENV)/bin
READY := $(VENV)/.installed
SLFVRUN := $(BIN)/slfvrun
# A file's tests share costly samples. They run in the order of their names, so the longest are early.
PYTEST := $(BIN)/pytest -q --numprocesses auto --maxprocesses 4 --dist loadfile --no-loadscope-reorder

.PHONY: demo paper margin continuum kpz genetics family landscapes selection pictures test verify test-floors test-slurm lint docs bench

# $(call study,FOLDER,CONFIGS)
define study
	$(SLFVRUN) run $(2:%=configs/%.yaml) --out "$(RESULTS)/$(1)"
endef

demo: $(READY)
	$(call study,demo,quick)

paper: $(READY)
	$(call study,paper,setting1 setting2 setting3)

margin: $(READY)
	$(call study,margin,margin07)

continuum: $(READY)
	$(call study,continuum,continuum continuum_squares)

kpz: $(READY)
	$(call study,kpz,kpz_squares kpz_discs kpz_rare)

genetics: $(READY)
	$(call study,genetics,sectors_long sectors_discs)

family: $(READY)
	$(call study,family,family_dimensions family_rules)

landscapes: $(READY)
	$(BIN)/python -m studies.landscapes "$(RESULTS)/landscapes"

selection: $(READY)
	$(BIN)/python -m studies.selection "$(RESULTS)/selection"

# The counterparts of the paper's pictures of the process.
SNAPSHOT := $(SLFVRUN) snapshot
PICTURES := $(RESULTS)/pictures
pictures: $(READY)
	$(SNAPSHOT) configs/sectors.yaml --types --time 0 --zoom=-2:2,-2:2 --out "$(PICTURES)/founders.png"
	$(SNAPSHOT) configs/sectors.yaml --types --out "$(PICTURES)/sectors.png"
	$(SNAPSHOT) configs/sectors.yaml --types --out "$(PICTURES)/sectors.gif"
	$(SNAPSHOT) configs/colony.yaml --types --lineages --out "$(PICTURES)/colony.png"
	$(SNAPSHOT) configs/setting1.yaml --time 2000 --zoom 6 --out "$(PICTURES)/spikes.png"
	$(SNAPSHOT) configs/setting1.yaml --time 2000 --zoom 6 --front --out "$(PICTURES)/overhangs.png"
	$(SNAPSHOT) configs/setting1.yaml --time 30 --zoom=-1:4,-4:4 --out "$(PICTURES)/first_stage.png"
	$(SNAPSHOT) configs/setting1.yaml --time 200 --zoom=-1:4,-4:4 --out "$(PICTURES)/second_stage.png"

test: $(READY)
	$(PYTEST)

verify: $(READY)
	$(PYTEST) -m verify

# The package as a user installs it, beside the oldest libraries that it accepts.
test-floors:
	PYTHON="$(PYTHON)" tests/smoke-at-floors build/floors

test-slurm: $(READY)
	$(BIN)/pytest -q -m slurm

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# The manual as a site, built from nothing so that no warning is missed. A broken link or anchor,
# or a page that docs/README.md does not list, is an error.
docs: $(READY)
	rm -rf build/docs
	$(BIN)/sphinx-build --quiet --fail-on-warning docs build/docs
	cp build/docs/README.html build/docs/index.html
	@echo "Open build/docs/index.html"

bench: $(READY)
	$(BIN)/python -m benchmarks.kernel
	$(BIN)/python -m benchmarks.family
	$(BIN)/python -m benchmarks.sites
	$(BIN)/python -m benchmarks.habitats
	$(BIN)/python -m benchmarks.alleles
	$(BIN)/python -m benchmarks.commands
	$(BIN)/python -m benchmarks.scale
	$(BIN)/python -m benchmarks.notebook
	$(BIN)/python -m benchmarks.forecasts
	$(if $(AGAINST),$(BIN)/python -m benchmarks.earlier "$(AGAINST)")

$(READY): pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[dev,docs]'
	touch $@
