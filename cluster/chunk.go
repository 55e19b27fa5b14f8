package main

import (
	"iter"

	"github.com/trafficstat/trafficstat/series"
)

// rangeSlots is the width of the slot ranges by which chunks are combined.
const rangeSlots = 1 << 16

// A Chunk is consecutive slots within one range, from one file or from all.
type Chunk struct {
	File    string
	First   int64 // slots since the epoch
	Bytes   []int64
	Packets []int64
}

// cut divides a file's series at the boundaries of the ranges.
func cut(file string, s *series.Series) iter.Seq[Chunk] {
	return func(yield func(Chunk) bool) {
		for from := 0; from < len(s.Values); {
			chunk := Chunk{File: file, First: s.Time(from).UnixNano() / int64(s.Slot)}
			to := min(from+int(rangeSlots-chunk.First%rangeSlots), len(s.Values))
			for ; from < to; from++ {
				chunk.Bytes, chunk.Packets = append(chunk.Bytes, int64(s.Values[from])), append(chunk.Packets, int64(s.Packets[from]))
			}
			if !yield(chunk) {
				return
			}
		}
	}
}

// addChunks sums one range. A file counts once, even if a runner that retried
// it delivers its chunk twice.
func addChunks(slotRange int64, next func(*Chunk) bool) Chunk {
	sum := Chunk{First: slotRange * rangeSlots, Bytes: make([]int64, rangeSlots), Packets: make([]int64, rangeSlots)}
	counted := map[string]bool{}
	for chunk := (Chunk{}); next(&chunk); chunk = (Chunk{}) {
		if counted[chunk.File] {
			continue
		}
		counted[chunk.File] = true
		for i := range chunk.Bytes {
			at := int(chunk.First-sum.First) + i
			sum.Bytes[at] += chunk.Bytes[i]
			sum.Packets[at] += chunk.Packets[i]
		}
	}
	return sum
}
