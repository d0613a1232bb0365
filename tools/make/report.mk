# `seam report` looks for its Python package at ../share/seam/report from the program.

$(BUILD)/share/seam/report/%: tools/report/%
	@mkdir -p $(@D)
	@cp $< $@

all: $(patsubst tools/%,$(BUILD)/share/seam/%,$(wildcard tools/report/*.py))
