# Every warning is an error. A C file is linted again only when it, or a header of its, changes.

SOURCE_FOLDERS := proto coordinator subdomain tools tests
files = $(sort $(shell find $(1) -type f -name '$(2)' -not -path '*/build/*'))
C_FILES = $(call files,$(SOURCE_FOLDERS),*.c)
HEADERS = $(call files,$(SOURCE_FOLDERS),*.h)
SCRIPTS = $(shell grep -rlE '^#!.*\b(ba)?sh\b' .ci configs $(SOURCE_FOLDERS))

$(BUILD)/lint/%.ok: %.c .clang-tidy
	@mkdir -p $(@D)
	@echo "  tidy  $<"
	@$(CC) $(PART_FLAGS) -Werror -fsyntax-only -MMD -MP -MT $@ -MF $(@:.ok=.d) $<
	@clang-tidy --quiet $< -- $(PART_FLAGS) >$@.log 2>&1 || { cat $@.log; false; }
	@touch $@

# For editors. clangd finds it in build/ by itself.
$(BUILD)/lint/%.json: %.c $(wildcard tools/make/*.mk)
	@mkdir -p $(@D)
	@echo '{"directory": "$(CURDIR)", "file": "$<", "command": "$(CC) $(PART_FLAGS) -c $<"}' >$@

.PHONY: compile-commands
compile-commands: $(patsubst %.c,$(BUILD)/lint/%.json,$(C_FILES))
	@{ echo '['; cat $^ | sed '$$!s/$$/,/'; echo ']'; } >$(BUILD)/compile_commands.json
	@echo $(BUILD)/compile_commands.json

.PHONY: lint lint-all lint-format lint-structure lint-tidy lint-python lint-shell format
lint:
	@tools/packages build report test lint
	@$(MAKE) -j$(JOBS) lint-all

lint-all: lint-format lint-structure lint-python lint-shell lint-tidy

lint-format:
	@clang-format --dry-run --Werror $(C_FILES) $(HEADERS)

# No files call each other in a circle, each says its job, and private headers stay private.
lint-structure: $(COORDINATOR) $(SUBDOMAIN) $(SUPPORT) $(LIBRARY)
	@tools/cycles $(COORDINATOR) $(SUPPORT) $(LIBRARY)
	@tools/cycles $(SUBDOMAIN)
	@awk 'FNR == 1 && !/^(\/\*|"""|! )/ { print FILENAME ": open it with a line that says its job"; \
		failed = 1 } END { exit failed }' $(filter-out tests/fixtures/%,$(C_FILES) $(HEADERS) \
		$(call files,$(SOURCE_FOLDERS),*.py) $(call files,$(SOURCE_FOLDERS),*.f90))
	@! grep -rn --exclude-dir=library '#include "library/' $(SOURCE_FOLDERS) --include='*.[ch]'
	@! grep -rn --exclude-dir=simulation '#include "simulation/state.h' coordinator

lint-tidy: $(patsubst %.c,$(BUILD)/lint/%.ok,$(C_FILES))

lint-python:
	$(PYTHON) -m flake8 $(SOURCE_FOLDERS)
	@$(PYTHON) -m mypy --cache-dir $(BUILD)/mypy \
		$(call files,$(filter-out tests,$(SOURCE_FOLDERS)),*.py)

lint-shell:
	shellcheck $(SCRIPTS)

format:
	@clang-format -i $(C_FILES) $(HEADERS)

-include $(shell find $(BUILD)/lint -name '*.d' 2>/dev/null)
