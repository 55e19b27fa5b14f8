package queue

// A span is the slots from to to-1, which the queue enters empty.
type span struct{ from, to int }

// spanGap is the distance under which two spans are joined. Replaying the few
// slots between them changes nothing, and bounds the memory that spans take.
const spanGap = 16

// spanList collects spans in order. The last one stays open for extension.
type spanList struct {
	closed []span
	open   span
}

func (l *spanList) add(from, to int) {
	if from > l.open.to+spanGap {
		l.closed = l.all()
		l.open.from = from
	}
	l.open.to = to
}

func (l *spanList) all() []span {
	if l.open.to == 0 {
		return l.closed
	}
	return append(l.closed, l.open)
}

// excess replays the spans of x. It returns the volume lost or the number of
// overflowing slots, and the busy periods in which that happened, each up to
// its last bad slot. A faster link has its bad slots within those.
func excess(x []float64, spans []span, rate, room float64, c Criterion) (float64, []span) {
	var total float64
	var bad spanList
	for _, s := range spans {
		backlog, busyFrom := 0.0, 0
		for i, v := range x[s.from:s.to] {
			backlog += v - rate
			if backlog <= 0 {
				backlog, busyFrom = 0, i+1
			} else if backlog > room {
				if c == Loss {
					total += backlog - room
					backlog = room
				} else {
					total++
				}
				bad.add(s.from+busyFrom, s.from+i+1)
			}
		}
	}
	return total, bad.all()
}
