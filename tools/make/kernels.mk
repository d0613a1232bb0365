# Each subdomain/**/*_simd.c is compiled again for every wider instruction set, and the program
# picks one at run time (subdomain/simd/simd.h). Also the kernel benchmark.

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

$(BUILD)/obj/tools/bench/kernels.o $(BUILD)/lint/tools/bench/kernels.ok: PART_FLAGS += -Isubdomain
$(BUILD)/bin/seam-bench-kernels: $(call objects,tools/bench/kernels.c) $(WITH_SUBDOMAIN)
	$(call link,$(SUBDOMAIN_LIBS))
