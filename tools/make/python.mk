# `seam report` and `seam import` look for their packages in ../share/seam from the program.

$(BUILD)/share/seam/%: tools/%
	@mkdir -p $(@D)
	@cp $< $@

all: $(patsubst tools/%,$(BUILD)/share/seam/%,$(wildcard tools/report/*.py tools/report/*.js tools/importer/*.py))
