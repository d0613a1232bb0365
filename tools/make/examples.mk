# `make examples` puts the example subdomains beside `seam`, where a case's `command` finds them.

ifeq ($(origin FC),default)
FC := gfortran
endif
FFLAGS ?= $(filter -O% -g% -f%,$(CFLAGS))
FORTRAN_FLAGS := -std=f2018 -ffree-line-length-100 -Wall -Wextra -Wno-unused-dummy-argument \
	-J$(BUILD)/obj/modules

# Each needs the modules of those before it.
FORTRAN_BINDING := $(addprefix proto/fortran/,seam_c.f90 seam_case.f90 seam_types.f90 seam.f90)

define fortran_program
@mkdir -p $(@D) $(BUILD)/obj/modules/$(@F)
@echo "  fc  $@"
@$(FC) $(FORTRAN_FLAGS)/$(@F) $(FFLAGS) $(LDFLAGS) $^ $(LIBRARY_LIBS) -o $@
endef

# The launcher holds the checkout's path, so the package need not be installed.
define python_launcher
@mkdir -p $(@D)
@printf '#!/bin/sh\nPYTHONPATH="%s" exec "%s" -B "%s" "$$@"\n' \
	'$(CURDIR)/proto/python$${PYTHONPATH:+:$$PYTHONPATH}' '$(PYTHON)' '$(CURDIR)/$<' >$@
@chmod +x $@
endef

$(BUILD)/bin/seam-example-c: $(call objects,subdomain/examples/minimal.c) $(BUILD)/lib/libseam.a
	$(call link,$(LIBRARY_LIBS))
$(BUILD)/bin/seam-example-fortran: $(FORTRAN_BINDING) subdomain/examples/explicit.f90 \
		$(BUILD)/lib/libseam.a
	$(fortran_program)
$(BUILD)/bin/seam-example-python: subdomain/examples/finite_volume.py
	$(python_launcher)
$(BUILD)/bin/seam-example-fenicsx: subdomain/examples/fenicsx.py
	$(python_launcher)
$(BUILD)/bin/seam-example-modflow6: subdomain/examples/modflow6.py
	$(python_launcher)

.PHONY: examples
examples: all $(addprefix $(BUILD)/bin/seam-example-,c fortran python fenicsx modflow6)

# Programs that only the tests run.
$(BUILD)/obj/tests/process/codes/faulty.o $(BUILD)/lint/tests/process/codes/faulty.%: \
	PART_FLAGS += -Isubdomain
$(BUILD)/tests/codes/faulty: $(call objects,tests/process/codes/faulty.c) $(WITH_SUBDOMAIN)
	$(call link,$(SUBDOMAIN_LIBS))
$(BUILD)/tests/codes/features: $(FORTRAN_BINDING) tests/process/codes/features.f90 \
		$(BUILD)/lib/libseam.a
	$(fortran_program)
# It sees the header of its own release, and runs on today's shared library.
$(BUILD)/tests/codes/first-release: tests/fixtures/first-release/minimal.c $(BUILD)/lib/libseam.so
	@mkdir -p $(@D)
	@$(CC) $(CFLAGS) $(LDFLAGS) -I$(<D) $^ -Wl,-rpath,$(abspath $(BUILD))/lib -lm -o $@
$(BUILD)/tests/codes/scarce.so: tests/process/codes/scarce.c
	@mkdir -p $(@D)
	@$(CC) $(PART_FLAGS) -O2 -shared -fPIC $< -o $@

test-programs: examples $(addprefix $(BUILD)/tests/codes/,faulty features first-release scarce.so)
