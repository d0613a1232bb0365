# `make` builds, and installs nothing. demo, test, test-full, lint and bench first install the
# Debian packages that they need. Everything that is made goes to $(BUILD).

BUILD ?= build
PYTHON ?= /usr/bin/python3
CFLAGS ?= -O3 -g
JOBS := $(shell nproc)
VERSION := $(shell sed -n 's/^\#define SEAM_VERSION "\(.*\)"/\1/p' proto/seam.h)

.DEFAULT_GOAL := all
.DELETE_ON_ERROR:
.SECONDARY:
MAKEFLAGS += --no-print-directory

include $(sort $(wildcard tools/make/*.mk))

.PHONY: demo clean
demo:
	@tools/packages build report
	@$(MAKE) -j$(JOBS) all
	$(BUILD)/bin/seam run configs/two-domain.yaml -o $(BUILD)/demo
	$(BUILD)/bin/seam report $(BUILD)/demo

clean:
	rm -rf $(BUILD)
