/* While it is loaded, OpenBLAS starts a thread for each processor that the process may use. Each
 * thread, ours included, then maps a buffer, and tries again for ever if that is refused. So the
 * process is held to one processor until `main`, and under a limit our buffer is mapped at once,
 * after a check that it fits. The other cores belong to other subdomains anyway. */
#include "support/blas.h"

#include <cblas.h>
#include <sched.h>
#include <sys/resource.h>

#include "core/limits.h"

/* BUFFER_SIZE on x86-64, the largest of the usual targets', and a margin for its alignment. */
static const size_t BUFFER_BYTES = (size_t)129 << 20;

/* There is no other way from before the libraries' constructors to `main`. */
static cpu_set_t allowed;

static void hold_to_one_processor(void)
{
    if (sched_getaffinity(0, sizeof allowed, &allowed) == 0) {
        cpu_set_t one = {0};
        CPU_SET((size_t)sched_getcpu(), &one);
        sched_setaffinity(0, sizeof one, &one);
    }
}

__attribute__((used, section(".preinit_array"))) static void (*const before_loading)(void) =
    hold_to_one_processor;

static bool is_limited(int resource)
{
    struct rlimit limit;
    return getrlimit((unsigned)resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY;
}

seam_status blas_start(seam_error *error)
{
    sched_setaffinity(0, sizeof allowed, &allowed);
    openblas_set_num_threads(1);
    if (is_limited(RLIMIT_AS) || is_limited(RLIMIT_DATA)) {
        SEAM_TRY(seam_need_memory(BUFFER_BYTES, "OpenBLAS", error));
        /* The smallest call that always takes the buffer, which OpenBLAS then keeps. */
        const double one = 1;
        double solution = 1;
        cblas_dtrsv(CblasColMajor, CblasUpper, CblasNoTrans, CblasNonUnit, 1, &one, 1, &solution,
                    1);
    }
    return SEAM_OK;
}
