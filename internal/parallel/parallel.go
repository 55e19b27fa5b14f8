// Package parallel spreads independent jobs over the machine's cores.
package parallel

import (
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

// Do runs the jobs, starting them in order, and waits for them all.
func Do(jobs ...func()) {
	Map(len(jobs), func(i int) struct{} {
		jobs[i]()
		return struct{}{}
	})
}
