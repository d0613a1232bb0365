# `make fuzz` runs each libFuzzer target of tests/fuzz for FUZZ_SECONDS, under ASan and UBSan.
# FUZZ=case picks one. Corpora, and any input that fails, stay in $(BUILD)/fuzz.

FUZZ ?= messages checkpoint case modflow
FUZZ_SECONDS ?= 600

.PHONY: fuzz
fuzz:
	@tools/packages build fuzz
	@$(MAKE) $(addprefix fuzz-,$(FUZZ)) BUILD=$(BUILD)/fuzz CC=clang \
		CFLAGS='$(SANITIZE) -fsanitize=fuzzer-no-link'

$(BUILD)/fuzzers/case: LDFLAGS += -Xlinker --wrap=file_read -Xlinker --wrap=access \
	-Xlinker --wrap=flow_model_find -Xlinker --wrap=binary_open
$(BUILD)/fuzzers/%: $(BUILD)/obj/tests/fuzz/coordinator/%.o $(WITH_COORDINATOR)
	$(call link,-fsanitize=fuzzer $(COORDINATOR_LIBS))

# Each target's seeds, and the sources whose strings make its dictionary.
fuzz-messages: SEED = for talk in transport flow; do \
	for message in tests/fixtures/v1/$$talk/*; do cat $$message; printf '\n%%%%\n'; done \
	>$(CORPUS)/$$talk; done
fuzz-messages: WORDS = proto/wire/schema.c
fuzz-checkpoint: SEED = cp tests/fixtures/v1/results/checkpoint.bin $(CORPUS)
fuzz-checkpoint: WORDS = $(call sources,coordinator/case/rules)
fuzz-case: SEED = cp configs/*.yaml tests/fuzz/cases/* $(CORPUS)
fuzz-case: WORDS = $(call sources,coordinator/case)
fuzz-modflow: SEED = $(PYTHON) -B tests/fuzz/flow_seeds.py $(CORPUS)
fuzz-modflow: WORDS = $(call sources,coordinator/modflow)

fuzz-%: CORPUS = $(BUILD)/corpus/$*
fuzz-%: $(BUILD)/fuzzers/%
	@mkdir -p $(CORPUS)
	@$(SEED)
	@grep -ohE '"[A-Za-z_]+"' $(WORDS) | sort -u >$(CORPUS).dict
	OPENBLAS_NUM_THREADS=1 $< $(CORPUS) -dict=$(CORPUS).dict -max_total_time=$(FUZZ_SECONDS) \
		-timeout=25 -rss_limit_mb=4096 -artifact_prefix=$(BUILD)/$*- -verbosity=0 -print_final_stats=1
