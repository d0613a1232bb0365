# Each subdomain/**/*_simd.c is compiled again for every wider instruction set, and the program
# picks one at run time (subdomain/simd/simd.h). Also the benchmarks of kernels and solvers.

SIMD_SOURCES := $(filter %_simd.c,$(call sources,subdomain))
SIMD_LEVELS := $(if $(filter x86_64-%,$(shell $(CC) -dumpmachine 2>/dev/null)),avx2 avx512)
SIMD_FLAGS_avx2 := -mavx2 -mfma
SIMD_FLAGS_avx512 := -mavx512f -mavx512dq -mavx512vl -mfma -mprefer-vector-width=512

define simd_level
$(BUILD)/obj/%.$(1).o: %.c tools/make/build.mk tools/make/kernels.mk
	@mkdir -p $$(@D)
	@echo "  cc  $$< ($(1))"
	@$$(CC) $$(PART_FLAGS) $$(CPPFLAGS) $$(CFLAGS) -DSIMD_SUFFIX=$(1) $(SIMD_FLAGS_$(1)) \
		-MMD -MP -c $$< -o $$@
$(BUILD)/obj/subdomain.a: $(patsubst %.c,$(BUILD)/obj/%.$(1).o,$(SIMD_SOURCES))
endef
$(foreach level,$(SIMD_LEVELS),$(eval $(call simd_level,$(level))))

$(BUILD)/obj/tools/bench/%.o: PART_FLAGS += -Isubdomain -Itests
$(BUILD)/lint/tools/bench/%: PART_FLAGS += -Isubdomain -Itests
$(BUILD)/bin/seam-bench-%: $(BUILD)/obj/tools/bench/%.o $(WITH_SUBDOMAIN)
	$(call link,$(SUBDOMAIN_LIBS))
