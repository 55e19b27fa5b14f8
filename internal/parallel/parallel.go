// Package parallel spreads independent jobs over the machine's cores.
package parallel

import (
	"cmp"
	"runtime"
	"sync"
	"sync/atomic"
)

// Map returns job(0) to job(n-1) in order, so the result does not depend on
// the number of cores.
func Map[T any](n int, job func(i int) T) []T {
	results := make([]T, n)
	var next atomic.Int64
	var workers sync.WaitGroup
	for range min(n, runtime.GOMAXPROCS(0)) {
		workers.Go(func() {
			for i := int(next.Add(1)) - 1; i < n; i = int(next.Add(1)) - 1 {
				results[i] = job(i)
			}
		})
	}
	workers.Wait()
	return results
}

// Try is Map for jobs that can fail. It runs them all, and returns the error of the first that did.
func Try[T any](n int, job func(i int) (T, error)) ([]T, error) {
	errs := make([]error, n)
	results := Map(n, func(i int) (result T) {
		result, errs[i] = job(i)
		return result
	})
	return results, cmp.Or(errs...)
}

// Do runs the jobs, starting them in order, and waits for them all.
func Do(jobs ...func()) {
	Map(len(jobs), func(i int) struct{} {
		jobs[i]()
		return struct{}{}
	})
}
