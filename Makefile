VENV ?= .venv
PYTHON := $(VENV)/bin/python
# A test process for each core, each with one thread of BLAS.
PYTEST := OPENBLAS_NUM_THREADS=1 $(PYTHON) -m pytest --numprocesses=logical --dist=loadgroup
SYSTEM_PYTHON := $(firstword $(wildcard /usr/bin/python3) python3)
PLUGINS ?= $(HOME)/.local/share/QGIS/QGIS3/profiles/default/python/plugins
SUITE ?= trixie
QGIS_VERSION ?= 3.44
QGIS_FOLDER ?= $(VENV)-qgis-$(QGIS_VERSION)
ON_CURRENT_QGIS := tests/desktop tests/ui \
	tests/algorithms/framework/test_background.py tests/algorithms/released/test_every_tool.py
DEMO := build/demo

.PHONY: demo docs accuracy bench bench-limits bench-workbench test test-quick test-system test-oldest test-qgis test-debian lint tools zip install clean

## Design a network for the Querétaro sample, in a scratch QGIS profile.
demo:
	scripts/setup.sh run
	scripts/qgis_process.sh run wellrank:designnetwork \
		--INPUT=resources/sample/heads.vrt --FIELDS=head_1999 --UNIT=m \
		--OUTPUT=$(DEMO)/wells.gpkg --OUTPUT_MESH=$(DEMO)/mesh.gpkg \
		--OUTPUT_VARIANCE=$(DEMO)/variance.tif --OUTPUT_VARIOGRAM=$(DEMO)/variogram.json \
		--OUTPUT_REPORT=$(DEMO)/report.html
	@echo "Open $(DEMO)/report.html"

## The checkers and the two stacks run side by side.
test: tools
	$(MAKE) --jobs=2 --output-sync test-system lint test-oldest

test-system: tools
	$(PYTEST)

## About a minute: the style, the imports, and the tests in tests/quick.txt.
test-quick: tools
	$(PYTHON) -m ruff check .
	$(PYTHON) scripts/check_imports.py
	$(PYTEST) --quiet @tests/quick.txt

test-oldest:
	OPENBLAS_NUM_THREADS=1 scripts/oldest.sh $(VENV)-oldest

## The desktop tests and a run of each tool on a current QGIS. The tutorials pause as a reader does,
## so a third process keeps two cores busy.
test-qgis:
	scripts/setup.sh xvfb xauth fonts-dejavu-core libgl1 libegl1 poppler-utils
	OPENBLAS_NUM_THREADS=1 WELLRANK_PAUSE=45 scripts/conda_qgis.sh $(QGIS_VERSION) $(QGIS_FOLDER) \
		python -m pytest --numprocesses=3 --dist=loadgroup $(ON_CURRENT_QGIS)

# mypy reads a copy named wellrank, as this folder may have any name.
lint: tools
	$(PYTHON) -m ruff check .
	$(PYTHON) -m ruff format --check .
	$(PYTHON) scripts/package.py build/typed/wellrank
	MYPYPATH=build/typed:$(VENV)/stubs $(PYTHON) -m mypy -p wellrank
	$(PYTHON) scripts/check_imports.py
	$(PYTHON) scripts/check_qt6.py
	$(PYTHON) scripts/package.py build/scanned.zip
	rm -rf build/scanned && $(PYTHON) -m zipfile -e build/scanned.zip build/scanned
	$(PYTHON) -m bandit --quiet --recursive build/scanned

tools:
	scripts/setup.sh test $(VENV)

## On held-out real data: the review's advice beside simple rules, and the fit beside gstat's.
accuracy: tools
	$(PYTHON) benchmarks/backtests.py
	$(PYTHON) benchmarks/limits.py
	$(PYTHON) benchmarks/yearly_report.py
	$(PYTHON) benchmarks/ensemble.py
	scripts/setup.sh r-cran-gstat
	$(PYTHON) benchmarks/accuracy.py

## Speed and memory beside the peers, which get a virtual environment of their own.
bench:
	scripts/setup.sh run
	scripts/setup.sh python3-venv r-cran-gstat
	test -d .venv-bench || $(SYSTEM_PYTHON) -m venv --system-site-packages .venv-bench
	.venv-bench/bin/python -m pip install --quiet -r requirements-bench.txt
	.venv-bench/bin/python benchmarks/speed.py
	.venv-bench/bin/python benchmarks/against_release.py

## How soon the workbench answers a click, at 200 wells.
bench-workbench:
	scripts/setup.sh run
	$(SYSTEM_PYTHON) benchmarks/workbench.py

## Whole runs at ten times the usual size, and at the stated limits. They need 8 GB of memory.
bench-limits:
	scripts/setup.sh run
	$(SYSTEM_PYTHON) benchmarks/sizes.py tenfold
	$(SYSTEM_PYTHON) benchmarks/sizes.py limits

## The whole suite on another Debian: trixie has QGIS 3.40 with numpy 2, and sid the newest.
test-debian:
	scripts/debian.sh $(SUITE) build/debian-$(SUITE)

## The algorithm reference, and the list of messages to translate.
docs: tools
	$(PYTHON) scripts/make_reference.py
	$(PYTHON) scripts/messages.py

zip:
	$(SYSTEM_PYTHON) scripts/package.py dist/wellrank.zip

install:
	$(SYSTEM_PYTHON) scripts/package.py "$(PLUGINS)/wellrank"
	@echo "Restart QGIS, and tick WellRank under Plugins > Manage and Install Plugins."

clean:
	rm -rf build dist
