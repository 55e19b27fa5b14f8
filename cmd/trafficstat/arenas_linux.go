package main

// glibc reserves 64 MB of address space for each thread that calls malloc, which
// under "ulimit -v" leaves the Go heap too little. Hardly anything here calls it.

/*
#include <malloc.h>

__attribute__((constructor)) static void one_arena(void) {
#ifdef M_ARENA_MAX
	mallopt(M_ARENA_MAX, 1);
#endif
}
*/
import "C"
