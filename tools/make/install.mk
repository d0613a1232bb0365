# Installing and packaging. $(BUILD) is laid out like a prefix, so it can be used in place of one.

PREFIX ?= /usr/local
DESTDIR ?=
install uninstall deb: export BUILD := $(BUILD)
install uninstall deb: export PYTHON := $(PYTHON)
install uninstall: export PREFIX := $(PREFIX)
install uninstall: export DESTDIR := $(DESTDIR)
deb: export VERSION := $(VERSION)

$(BUILD)/include/seam.h: proto/seam.h
	@mkdir -p $(@D)
	@cp $< $@

$(BUILD)/include/seam/%.f90: proto/fortran/%.f90
	@mkdir -p $(@D)
	@cp $< $@

$(BUILD)/lib/pkgconfig/seam.pc: tools/install/seam.pc.in proto/seam.h
	@mkdir -p $(@D)
	@sed -e 's|@VERSION@|$(VERSION)|' -e 's|@LIBS@|$(strip $(LIBRARY_LIBS))|' $< >$@

$(BUILD)/obj/tools/install/schema.o $(BUILD)/lint/tools/install/schema.%: PART_FLAGS += -Icoordinator
$(BUILD)/obj/print-schema: $(call objects,tools/install/schema.c) $(WITH_COORDINATOR)
	$(call link,$(COORDINATOR_LIBS))
$(BUILD)/share/seam/case.schema.json: $(BUILD)/obj/print-schema
	@mkdir -p $(@D)
	@$< >$@

$(BUILD)/share/man/man1/seam.1: $(BUILD)/bin/seam tools/install/manual tools/install/seam.1.in
	@mkdir -p $(@D)
	@tools/install/manual $< $(VERSION) >$@

all: $(addprefix $(BUILD)/,include/seam.h lib/pkgconfig/seam.pc share/seam/case.schema.json \
	share/man/man1/seam.1 $(patsubst proto/fortran/%,include/seam/%,$(FORTRAN_BINDING)))

.PHONY: installable install uninstall dist deb
installable: all $(BUILD)/bin/seam-example-c \
	$(if $(shell command -v $(FC)),$(BUILD)/bin/seam-example-fortran)

install: installable
	@tools/install/files install

uninstall:
	@tools/install/files uninstall

deb:
	@tools/packages build deb
	@$(MAKE) -j$(JOBS) installable
	@tools/install/deb

# What git tracks, as it is on disk; in an unpacked tarball, all but what is made.
DIST_FILES = if [ -e .git ]; then git ls-files -z; else find . \( -name build -o -name __pycache__ \
	-o -name '*.egg-info' -o -path ./results \) -prune -o -type f -printf '%P\0' | sort -z; fi

dist:
	@mkdir -p $(BUILD)
	@{ $(DIST_FILES); } >$(BUILD)/dist.list
	@tar --null --files-from $(BUILD)/dist.list --owner 0 --group 0 \
		--transform 's,^,seam-$(VERSION)/,S' -czf $(BUILD)/seam-$(VERSION).tar.gz
	@echo $(BUILD)/seam-$(VERSION).tar.gz
