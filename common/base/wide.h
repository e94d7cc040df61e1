#pragma once

// Compiles a function for wider instructions too, which are used where the processor has them. They
// give the same bits, as long as every lane does the same exact operations.
#if defined(__x86_64__) && !defined(__SANITIZE_THREAD__) && !defined(__SANITIZE_ADDRESS__)
#define FABPLAN_WIDE __attribute__((target_clones("avx2", "default")))
#else
#define FABPLAN_WIDE
#endif
