package series_test

import (
	"bytes"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"testing"
	"time"

	"github.com/trafficstat/trafficstat/series"
	"github.com/trafficstat/trafficstat/warning"
)

func csvOf(tb testing.TB, s *series.Series) []byte {
	tb.Helper()
	var b bytes.Buffer
	if err := s.WriteCSV(&b); err != nil {
		tb.Fatal(err)
	}
	return b.Bytes()
}

func checkReadsBack(t *testing.T, file []byte, want *series.Series) {
	t.Helper()
	table, err := series.ReadTable("test", bytes.NewReader(file), series.TableOptions{}, nil)
	if err != nil {
		t.Fatalf("%v in\n%s", err, file)
	}
	got := table.Series
	same := func(a, b float64) bool { return math.Float64bits(a) == math.Float64bits(b) }
	if !got.Start.Equal(want.Start) || got.Slot != want.Slot || got.Unit != want.Unit || !slices.EqualFunc(got.Values, want.Values, same) ||
		!slices.Equal(got.Packets, want.Packets) || !slices.Equal(got.Partial, want.Partial) {
		t.Fatalf("got %+v, want %+v from\n%s", got, want, file)
	}
}

// Version 1 must stay readable for ever. Never change the file.
func TestCSVVersion1(t *testing.T) {
	file, err := os.ReadFile("testdata/series-v1.csv")
	if err != nil {
		t.Fatal(err)
	}
	s := &series.Series{
		Start: time.Date(2024, 1, 31, 10, 0, 0, 5e8, time.UTC), Slot: 250 * time.Millisecond, Unit: series.Bytes,
		Values: []float64{60, 123456789012, 0, math.NaN(), 1514.25, 90}, Packets: []uint32{1, 1e8, 0, 0, 2, 1}, Partial: []int{0, 5},
	}
	checkReadsBack(t, file, s)
	if written := csvOf(t, s); !bytes.Equal(written, bytes.ReplaceAll(file, []byte("\r"), nil)) {
		t.Errorf("wrote\n%s", written)
	}
}

func TestCSVReadsBackExactly(t *testing.T) {
	for seed := range uint64(300) {
		rng := rand.New(rand.NewPCG(seed, 0))
		s := &series.Series{
			Start: []time.Time{{}, time.Unix(0, 0), time.Unix(-2, 5e8), time.Unix(0, rng.Int64N(2e18)), time.Unix(1.7e9, 0)}[rng.IntN(5)],
			Slot:  []time.Duration{0, 1, 10 * time.Microsecond, 125 * time.Millisecond, 33333333, time.Hour}[rng.IntN(6)],
			Unit:  []series.Unit{series.Bytes, series.Packets, series.Plain}[rng.IntN(3)],
		}
		for i := range 1 + rng.IntN(50) {
			v := []float64{0, float64(rng.IntN(2e8)), float64(1000+rng.IntN(9000)) / 1000, math.Pow(10, 600*rng.Float64()-300), math.NaN()}[rng.IntN(min(4+i, 5))]
			if s.Unit == series.Plain && rng.IntN(2) == 0 && !math.IsNaN(v) {
				v = -v
			}
			if s.Values = append(s.Values, v); seed%2 == 0 {
				s.Packets = append(s.Packets, rng.Uint32()>>rng.IntN(33))
			}
			if rng.IntN(8) == 0 {
				s.Partial = append(s.Partial, i)
			}
		}
		checkReadsBack(t, csvOf(t, s), s)
	}
}

// A stream that stops at any byte gives its whole rows, and says if one is torn.
func TestCSVStreamSurvivesAKill(t *testing.T) {
	var b bytes.Buffer
	w := series.NewCSVWriter(&b, series.CSVHeader{Start: time.Unix(1.7e9, 0), Slot: time.Millisecond, Unit: series.Bytes, HasPackets: true})
	values := []float64{1500, 123456, 0, 98765}
	for _, v := range values {
		if err := w.Write(v, 12, false); err != nil {
			t.Fatal(err)
		}
	}
	if err := w.Flush(); err != nil {
		t.Fatal(err)
	}
	for n := range b.Len() {
		file := b.Bytes()[:n]
		rows := bytes.Count(file, []byte(",12,0"))
		table, err := series.ReadTable("live", bytes.NewReader(file), series.TableOptions{}, nil)
		if (err != nil) != (rows == 0) {
			t.Fatalf("%q: error %v", file, err)
		}
		if err != nil {
			continue
		}
		torn := !bytes.HasSuffix(bytes.TrimSpace(file), []byte(",12,0"))
		if !slices.Equal(table.Series.Values, values[:rows]) || warning.Has(table.Warnings, warning.Truncated) != torn {
			t.Fatalf("%q: got %v %v", file, table.Series.Values, table.Warnings)
		}
	}
}

func TestCSVRefusesInfinity(t *testing.T) {
	s := &series.Series{Unit: series.Plain, Values: []float64{1, math.Inf(1)}}
	if err := s.WriteCSV(io.Discard); err == nil {
		t.Error("no error")
	}
}

func busySeries(slots int) *series.Series {
	rng := rand.New(rand.NewPCG(1, 2))
	s := &series.Series{Start: time.Unix(1.7e9, 0), Slot: time.Millisecond, Unit: series.Bytes}
	for range slots {
		s.Values, s.Packets = append(s.Values, float64(rng.IntN(200_000))), append(s.Packets, rng.Uint32N(200))
	}
	return s
}

func BenchmarkWriteCSV(b *testing.B) {
	s := busySeries(1 << 18)
	for b.Loop() {
		if err := s.WriteCSV(io.Discard); err != nil {
			b.Fatal(err)
		}
	}
}
