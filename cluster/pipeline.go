package main

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/io/filesystem"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/register"
)

func init() {
	register.DoFn4x1[context.Context, string, func(int64, Chunk), func(Receipt), error](&binFile{})
	register.Emitter2[int64, Chunk]()
	register.Emitter1[Receipt]()
	register.Function2x1(addChunks)
	register.Iter1[Chunk]()
	register.Iter1[Receipt]()
	register.DoFn4x1[context.Context, []string, func(*Receipt) bool, func(*Chunk) bool, error](&writeSeries{})
}

// pipeline bins each file, adds the chunks of each range of slots, and writes the sum.
func pipeline(files []string, counting Counting, output string) *beam.Pipeline {
	p, s := beam.NewPipelineWithRoot()
	// The shuffle spreads the files over the workers.
	paths := beam.Reshuffle(s, beam.CreateList(s, files))
	chunks, receipts := beam.ParDo2(s, &binFile{counting}, paths)
	sums := beam.ParDo(s, addChunks, beam.GroupByKey(s, chunks))
	beam.ParDo0(s, &writeSeries{Slot: counting.Slot, Output: output}, beam.Create(s, files),
		beam.SideInput{Input: receipts}, beam.SideInput{Input: sums})
	return p
}

// match expands the patterns. A file that several of them match counts once,
// and a pattern that matches nothing is an error.
func match(ctx context.Context, patterns []string) ([]string, error) {
	var files []string
	for _, pattern := range patterns {
		if strings.HasPrefix(pattern, "-") {
			return nil, fmt.Errorf("%s: flags go before the patterns", pattern)
		}
		found, err := list(ctx, pattern)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", pattern, err)
		}
		if len(found) == 0 {
			return nil, fmt.Errorf("%s: no file matches", pattern)
		}
		files = append(files, found...)
	}
	slices.Sort(files)
	return slices.Compact(files), nil
}

func list(ctx context.Context, pattern string) ([]string, error) {
	store, err := filesystem.New(ctx, pattern)
	if err != nil {
		return nil, err
	}
	defer store.Close()
	// Workers have other working directories, and one file must have one name.
	if isLocal(pattern) {
		if pattern, err = filepath.Abs(pattern); err != nil {
			return nil, err
		}
	}
	return store.List(ctx, pattern)
}

func isLocal(path string) bool { return !strings.Contains(path, "://") }
