package series_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/trafficstat/trafficstat/series"
)

func ExampleBinner() {
	b := series.NewBinner(time.Millisecond)
	if err := b.Add([]int64{3_200_000, 1_000_000, 1_999_999}, []uint32{60, 1500, 100}); err != nil {
		panic(err)
	}
	s := b.Series()
	fmt.Println(s.Start.UnixMilli(), s.Values, s.Packets)
	// Output: 1 [1600 0 60] [2 0 1]
}

// randomPackets returns Poisson packets a millisecond apart, in order.
func randomPackets(seed uint64, start int64, n int) (times []int64, lengths []uint32) {
	r := rand.New(rand.NewPCG(seed, 1))
	for range n {
		start += int64(r.ExpFloat64() * 1e6)
		times, lengths = append(times, start), append(lengths, 60+r.Uint32N(1400))
	}
	return times, lengths
}

// binCapture bins sorted packets as one capture file.
func binCapture(t *testing.T, slot time.Duration, times []int64, lengths []uint32) *series.Series {
	t.Helper()
	b := series.NewBinner(slot)
	if err := b.Add(times, lengths); err != nil {
		t.Fatal(err)
	}
	s := b.Series()
	s.Cover([]series.Extent{{First: times[0], Last: times[len(times)-1], Packets: int64(len(times))}})
	return s
}

func sameSlots(a, b *series.Series) bool {
	sameValue := func(x, y float64) bool { return x == y || math.IsNaN(x) && math.IsNaN(y) }
	return a.Start.Equal(b.Start) && a.Slot == b.Slot && a.Unit == b.Unit && slices.EqualFunc(a.Values, b.Values, sameValue) &&
		slices.Equal(a.Packets, b.Packets) && slices.Equal(a.Partial, b.Partial)
}

func TestBinnerAgreesWithDivisionInAnyOrder(t *testing.T) {
	const slot = 700 * time.Microsecond
	for seed, start := range []int64{0, -5e9, 1.7e18} {
		times, lengths := randomPackets(uint64(seed), start, 20_000)
		first, last := times[0], times[len(times)-1]
		origin := first - (first%int64(slot)+int64(slot))%int64(slot)
		want := make([]float64, (last-origin)/int64(slot)+1)
		for i, at := range times {
			want[(at-origin)/int64(slot)] += float64(lengths[i])
		}
		rand.New(rand.NewPCG(1, 2)).Shuffle(len(times), func(i, j int) {
			times[i], times[j], lengths[i], lengths[j] = times[j], times[i], lengths[j], lengths[i]
		})
		a, b := series.NewBinner(slot), series.NewBinner(slot)
		if seed == 1 {
			if err := a.Include(first, last); err != nil {
				t.Fatal(err)
			}
		}
		if err := errors.Join(a.Add(times[:999], lengths[:999]), b.Add(times[999:], lengths[999:]), a.Absorb(b)); err != nil {
			t.Fatal(err)
		}
		if got := a.Series(); got.Start.UnixNano() != origin || !slices.Equal(got.Values, want) {
			t.Errorf("start %d: the slots differ from plain division", start)
		}
	}
}

func TestBinnerLimitsTheSpan(t *testing.T) {
	day := int64(24 * time.Hour)
	if err := series.NewBinner(time.Millisecond).Add([]int64{0, day}, nil); err != nil {
		t.Errorf("a day at 1 ms: %v", err)
	}
	for _, times := range [][]int64{{0, 2 * day}, {math.MaxInt64, math.MinInt64 + 1}} {
		var span *series.SpanError
		if err := series.NewBinner(time.Millisecond).Add(times, nil); !errors.As(err, &span) {
			t.Errorf("times %v: got %v, want a SpanError", times, err)
		}
	}
	if series.NewBinner(0).Add([]int64{1}, nil) == nil {
		t.Error("a slot of 0 was accepted")
	}
}

func TestPartsMergeToTheWhole(t *testing.T) {
	times, lengths := randomPackets(3, 1.7e18, 6000)
	for _, slot := range []time.Duration{100 * time.Microsecond, time.Millisecond, time.Second, time.Minute} {
		var parts []*series.Series
		for _, cut := range [][2]int{{4000, 6000}, {0, 1500}, {1500, 1501}, {1501, 4000}} {
			parts = append(parts, binCapture(t, slot, times[cut[0]:cut[1]], lengths[cut[0]:cut[1]]))
		}
		got, err := series.Merge(parts...)
		if err != nil || !sameSlots(got, binCapture(t, slot, times, lengths)) {
			t.Errorf("slot %v: the parts do not add up to the whole (%v)", slot, err)
		}
	}
}

func TestMergeLeavesUncoveredTimeMissing(t *testing.T) {
	times, lengths := randomPackets(4, 0, 9000)
	a, b := binCapture(t, time.Second, times[:2500], lengths[:2500]), binCapture(t, time.Second, times[6500:], lengths[6500:])
	got, err := series.Merge(b, a)
	if err != nil {
		t.Fatal(err)
	}
	if !math.IsNaN(got.Values[4]) || !slices.Equal(got.Partial, []int{0, 2, 6, len(got.Values) - 1}) {
		t.Errorf("got values %v, partial %v", got.Values, got.Partial)
	}
}

func TestMergeRefusesUnlikeSeries(t *testing.T) {
	model := series.Series{Start: time.Unix(100, 0), Slot: time.Second, Unit: series.Bytes, Values: []float64{1}}
	for name, change := range map[string]func(*series.Series){
		"unit":    func(s *series.Series) { s.Unit = series.Packets },
		"slot":    func(s *series.Series) { s.Slot = time.Minute },
		"phase":   func(s *series.Series) { s.Start = time.Unix(100, 5) },
		"untimed": func(s *series.Series) { s.Start = time.Time{} },
		"span":    func(s *series.Series) { s.Start = time.Unix(1e9, 0) },
	} {
		other := model
		change(&other)
		if _, err := series.Merge(&model, &other); err == nil {
			t.Errorf("%s: no error", name)
		}
	}
}

func TestCoverage(t *testing.T) {
	file := func(from, to float64, packets int64) series.Extent {
		return series.Extent{First: int64(from * 1e9), Last: int64(to * 1e9), Packets: packets}
	}
	for _, c := range []struct {
		name      string
		files     []series.Extent
		stretches int
	}{
		{"rotation", []series.Extent{file(0, 10, 4000), file(10.3, 20, 4000)}, 1},
		{"rotation in a lull of a fast link", []series.Extent{file(0, 10, 1e6), file(10.2, 20, 1e6)}, 1},
		{"rotation on a quiet link", []series.Extent{file(0, 3000, 100), file(3200, 6000, 100)}, 1},
		{"one inside another", []series.Extent{file(0, 100, 1e5), file(5, 6, 1e3), file(90, 120, 3e4)}, 1},
		{"lost file", []series.Extent{file(20, 30, 500), file(0, 10, 500)}, 2},
		{"lost short file", []series.Extent{file(0, 0.1, 1e5), file(0.2, 0.3, 1e5)}, 2},
		{"restart", []series.Extent{file(0, 600, 6e6), file(603, 1200, 6e6), {}}, 2},
	} {
		if got := series.Coverage(c.files); len(got) != c.stretches {
			t.Errorf("%s: got %v", c.name, got)
		}
	}
}

func TestAggregateEqualsBinningCoarsely(t *testing.T) {
	times, lengths := randomPackets(5, 1.7e18+123_456_789, 5000)
	fine := binCapture(t, time.Millisecond, times, lengths)
	for _, slot := range []time.Duration{time.Millisecond, 7 * time.Millisecond, time.Second, time.Hour} {
		if got, err := fine.Aggregate(slot); err != nil || !sameSlots(got, binCapture(t, slot, times, lengths)) {
			t.Errorf("slot %v differs (%v)", slot, err)
		}
	}
	if _, err := fine.Aggregate(1500 * time.Microsecond); err == nil {
		t.Error("a slot that is no multiple was accepted")
	}
}

func TestAggregateAndSliceKeepMissingSlots(t *testing.T) {
	nan := math.NaN()
	s := &series.Series{Start: time.Unix(10, 0), Slot: time.Second, Values: []float64{1, 2, nan, nan, 5, nan, 7, 8}, Partial: []int{4}}
	got, err := s.Aggregate(2 * time.Second)
	if want := (&series.Series{Start: s.Start, Slot: 2 * time.Second, Values: []float64{3, nan, 5, 15}, Partial: []int{2}}); err != nil || !sameSlots(got, want) {
		t.Errorf("Aggregate: got %+v, %v", got, err)
	}
	got, err = s.Between(time.Unix(12, 1), time.Unix(17, 5))
	if want := (&series.Series{Start: time.Unix(13, 0), Slot: time.Second, Values: []float64{nan, 5, nan, 7}, Partial: []int{1}}); err != nil || !sameSlots(got, want) {
		t.Errorf("Between: got %+v, %v", got, err)
	}
}
