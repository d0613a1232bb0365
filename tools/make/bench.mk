# `make bench PARTS="near-field growth"` runs only those parts. MF6 names MODFLOW 6's program.

.PHONY: bench
bench:
	@tools/packages build bench
	@$(MAKE) -j$(JOBS) all $(BUILD)/bin/seam-bench-kernels $(BUILD)/bin/seam-bench-solvers
	@SEAM_BUILD=$(abspath $(BUILD)) OPENBLAS_NUM_THREADS=1 $(PYTHON) -B tools/bench/bench.py $(PARTS)
